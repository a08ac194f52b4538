#pragma once

#include "operators/integral/fft/lattice.h"
#include "operators/integral/fft/line_transform.h"

#include <cstdint>
#include <functional>

namespace wellposed::internal::integral
{
  /** For an item and one of its fields, the index of that value in a vector. */
  using SlotOf = std::function<std::size_t(std::size_t, std::size_t)>;

  /** Where items lie in a periodic grid, sorted by groups of the lines along its first axis. */
  struct Placement
  {
    std::size_t n_fields = 0;
    std::size_t n_slots = 0;
    /** The first entry of each group, and then the end of the last. */
    std::vector<std::size_t> starts;
    /** The index along the line times the size of a group, plus the line within the group. */
    std::vector<std::uint32_t> places;
    /** That of field f of entry e is at e · n_fields + f. */
    std::vector<std::uint32_t> slots;
    /** All groups. Those of one colour share no slot, so that threads can add to them. */
    std::vector<std::vector<std::size_t>> colours = {};

    std::size_t bytes() const { return (places.size() + slots.size()) * sizeof(std::uint32_t); }
  };

  /**
   * Spectra of several fields at some *bundles* of frequencies along the first axis: bundle b has
   * the frequency b · n_lanes + l in lane l. Each field has there one entry for each line.
   */
  struct Spectra
  {
    std::vector<std::size_t> bundles;
    std::size_t n_fields = 0;
    /** The fields of bundles[k], one after the other. */
    std::vector<std::vector<ComplexLanes>> values;
  };

  /**
   * The discrete Fourier transform of real fields on a periodic grid, in two stages: along the
   * first axis, and then for one bundle at a time along the others. The inverse of each stage is
   * the same on complex conjugates, and is not divided by the size.
   */
  class FourierTransform
  {
  public:
    /** The period is at least @p least along each axis. */
    explicit FourierTransform(const LatticeIndex &least);

    std::size_t size() const { return extent.prod(); }
    std::size_t n_lines() const { return extent[1] * extent[2]; }
    /** Those of the half of the spectrum that determines the other. */
    std::size_t n_bundles() const { return extent[0] / 2 / n_lanes + 1; }

    /** Indices may be negative, and several items may share one. */
    Placement place(std::size_t n_items, const std::function<LatticeIndex(std::size_t)> &index,
                    std::size_t n_fields, const SlotOf &slot) const;

    /** Gives @p spectra the room for their bundles and @p n_fields. */
    void make_room(Spectra &spectra, std::size_t n_fields) const;

    /** Of the @p values at the slots of @p placement. */
    void transform_lines(const Placement &placement, const double *values, Spectra &spectra) const;

    /** From conjugates. Adds to the @p values at the slots of @p placement. */
    void restore_lines(const Spectra &spectra, const Placement &placement, double *values) const;

    /** For one field at one bundle, with as much @p scratch. */
    void transform_other_axes(ComplexLanes *values, ComplexLanes *scratch) const;

  private:
    /** Calls @p work in threads: a group, some of its fields, and room for one line more. */
    void for_each_group(const Placement &placement,
                        const std::function<void(std::size_t, Range, ComplexLanes *)> &work) const;

    /** Whether a line is wound around a plane: i goes to (i mod n₀, i mod n₁), for coprime n₀, n₁.
     */
    bool is_wound;
    LatticeIndex extent;
    std::array<LineTransform, 3> axes;
  };
} // namespace wellposed::internal::integral
