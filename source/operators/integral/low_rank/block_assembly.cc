#include "operators/integral/low_rank/block_assembly.h"

#include <wellposed/algebra/memory.h>

#include "algebra/random.h"
#include "operators/integral/low_rank/grid_tiles.h"
#include "operators/operator_checks.h"

#include <numeric>

namespace wellposed::internal::integral
{
  namespace
  {
    using ClusterPairs = std::vector<ClusterPair>;

    double dense_bytes(const ClusterPairs &pairs)
    {
      double bytes = 0;
      for (const ClusterPair &pair : pairs)
        bytes += sizeof(double) * pair.entries();
      return bytes;
    }

    using Skeletons = std::vector<std::optional<Skeleton>>;

    template <typename Matrix>
    void append_matrix(const Matrix &matrix, std::vector<double> &message)
    {
      message.insert(message.end(), {1. * matrix.rows(), 1. * matrix.cols()});
      message.insert(message.end(), matrix.data(), matrix.data() + matrix.size());
    }

    template <typename Matrix>
    void extract_matrix(const double *&next, Matrix &matrix)
    {
      matrix.resize(static_cast<Eigen::Index>(next[0]), static_cast<Eigen::Index>(next[1]));
      std::copy_n(next + 2, matrix.size(), matrix.data());
      next += 2 + matrix.size();
    }

    /** Those of all ranks, one rank after the other. */
    Skeletons gather_skeletons(const Skeletons &own, const Communicator &ranks)
    {
      std::vector<double> message;
      for (const std::optional<Skeleton> &skeleton : own)
      {
        message.push_back(skeleton ? 1. * skeleton->rank : -1);
        if (!skeleton)
          continue;
        message.push_back(skeleton->allowed_error);
        for (const Skeleton::Factor *factor : {&skeleton->left, &skeleton->right})
        {
          append_matrix(factor->points, message);
          append_matrix(factor->combination, message);
        }
      }
      message = ranks.all_gather(message);

      Skeletons all;
      for (const double *next = message.data(); next != message.data() + message.size();)
      {
        all.emplace_back();
        if (const auto rank = static_cast<Eigen::Index>(*next++); rank >= 0)
        {
          Skeleton &skeleton = all.back().emplace(Skeleton{rank, *next++, {}, {}});
          for (Skeleton::Factor *factor : {&skeleton.left, &skeleton.right})
          {
            extract_matrix(next, factor->points);
            extract_matrix(next, factor->combination);
          }
        }
      }
      return all;
    }

    class BlockAssembly
    {
    public:
      BlockAssembly(const BlockFactory &block_factory, const Communicator &communicator,
                    Progress &assembly_progress)
          : factory(block_factory), ranks(communicator), progress(assembly_progress)
      {
      }

      std::unique_ptr<SlotMatrix> dense()
      {
        const double halving = factory.symmetry == Symmetry::mirrored ? 0.5 : 1;
        require(halving * dense_bytes({whole()}), "A dense matrix of this size",
                "Allow compression, or use fewer cells or samples.");
        split_into_tiles({whole()});
        return finish(plan_tiles(), 1);
      }

      std::unique_ptr<SlotMatrix> compressed()
      {
        const double n_levels =
            1 + std::log2(std::max(factory.rows.clusters.size(), factory.columns.clusters.size()));
        double share_left = 1;
        for (ClusterPairs open = {whole()}; !open.empty(); share_left -= 0.7 / n_levels)
        {
          require_compressed(stored_bytes + dense_bytes(tiles) + forecast_bytes(open));
          open = compress(open, 0.7 / n_levels);
          if (open.size() == 1 && open[0].rows == whole().rows &&
              open[0].columns == whole().columns)
            if (const std::optional<GridPlan> plan = plan_whole())
              return finish(*plan, share_left - 0.7 / n_levels);
          open = split(open);
        }
        require_compressed(stored_bytes + dense_bytes(tiles));
        return finish(plan_tiles(), share_left);
      }

    private:
      ClusterPair whole() const { return {&factory.rows.root(), &factory.columns.root()}; }

      /** Ranks take equal stretches of a list that is ordered by rows. */
      Range own_part(const ClusterPairs &pairs) const
      {
        return Range{0, pairs.size()}.part(ranks.rank(), ranks.size());
      }

      static void sort_by_rows(ClusterPairs &pairs)
      {
        const auto key = [](const ClusterPair &pair)
        { return std::pair(pair.rows->patches.begin, pair.columns->patches.begin); };
        std::sort(pairs.begin(), pairs.end(),
                  [&](const ClusterPair &a, const ClusterPair &b) { return key(a) < key(b); });
      }

      void require(const double bytes, const char *what, const char *cure) const
      {
        require_memory_of_machine(ranks, bytes / ranks.size(), what, cure);
      }

      void require_compressed(const double bytes) const
      {
        require(
            bytes, "The operator, whose kernel compresses poorly,",
            "Use fewer cells or samples, a larger tolerance or more machines. A convolution on a "
            "uniform mesh needs no matrix.");
      }

      /** Nothing for two leaves. */
      ClusterPairs children(const ClusterPair &pair) const
      {
        const auto halves = [](const Side &side, const Cluster *cluster)
        {
          const Cluster *first = &side.clusters[cluster->first_child];
          return cluster->is_leaf() ? std::vector{cluster} : std::vector{first, first + 1};
        };
        ClusterPairs found;
        if (!pair.rows->is_leaf() || !pair.columns->is_leaf())
          for (const Cluster *rows : halves(factory.rows, pair.rows))
            for (const Cluster *columns : halves(factory.columns, pair.columns))
              if (!factory.is_on_mirror(pair) || rows >= columns)
                found.push_back({rows, columns});
        return found;
      }

      /** Whether the pair lies beyond the end of a Volterra integral. */
      bool is_void(const ClusterPair &pair) const
      {
        const Vector3 reach = factory.integration.kernel.volterra_side() > 0
                                  ? pair.rows->box.upper - pair.columns->box.lower
                                  : pair.columns->box.upper - pair.rows->box.lower;
        const double least =
            *std::min_element(reach.begin(), reach.begin() + factory.columns.patches.spacedim());
        return factory.integration.kernel.is_volterra() &&
               (least < 0 || (least == 0 && factory.columns.patches.dim() > 0));
      }

      /** The children of @p pairs. Those that have none become tiles. */
      ClusterPairs split(const ClusterPairs &pairs)
      {
        ClusterPairs next;
        for (const ClusterPair &pair : pairs)
        {
          const ClusterPairs parts = children(pair);
          if (parts.empty())
            tiles.push_back(pair);
          std::remove_copy_if(parts.begin(), parts.end(), std::back_inserter(next),
                              [&](const ClusterPair &part) { return is_void(part); });
        }
        sort_by_rows(next);
        return next;
      }

      void split_into_tiles(ClusterPairs open)
      {
        while (!open.empty())
          open = split(open);
      }

      GridPlan plan_tiles()
      {
        sort_by_rows(tiles);
        return plan_grids(factory, tiles);
      }

      /**
       * In 3D, a smooth kernel that has no low rank as a whole has little in its parts. If grids
       * can fill all of a small matrix, the search for such parts would cost more than it saves.
       */
      std::optional<GridPlan> plan_whole()
      {
        // A product with so many entries takes a millisecond or two.
        constexpr double most_entries = 3e6;
        if (factory.integration.dim < 3 || whole().entries() > most_entries)
          return {};
        split_into_tiles({whole()});
        if (GridPlan plan = plan_tiles(); plan.n_tiles() == tiles.size())
          return plan;
        tiles.clear();
        return {};
      }

      std::optional<Skeleton> skeleton(const ClusterPair &pair) const
      {
        return find_skeleton(factory.integration, factory.rows, factory.columns, pair);
      }

      /** Those of all @p pairs, of which each rank searches some. */
      Skeletons shared_skeletons(const ClusterPairs &pairs) const
      {
        const Range own = own_part(pairs);
        Skeletons found(own.size());
        const auto search = [&](const std::size_t k) { found[k - own.begin] = skeleton(pairs[k]); };
        ranks.fail_together([&] { parallel_for(own.begin, own.end, search); });
        return gather_skeletons(found, ranks);
      }

      /** Knuth's estimate of the bytes below @p pair, from one random path down the tree. */
      double bytes_along_path(const ClusterPair &pair, const std::uint64_t seed) const
      {
        if (const std::optional<Skeleton> found = skeleton(pair))
          return 1. * sizeof(double) * found->rank *
                 (pair.rows->slots.size() + pair.columns->slots.size());
        const ClusterPairs parts = children(pair);
        if (parts.empty())
          return dense_bytes({pair});
        return parts.size() * bytes_along_path(parts[seed % parts.size()], hash(seed, 0));
      }

      /**
       * A low guess at what @p open will take, so that a hopeless job is refused early. The median
       * ignores the rare paths along the diagonal, whose estimates are wild.
       */
      double forecast_bytes(const ClusterPairs &open) const
      {
        if (open.size() < 32 || stored_bytes + dense_bytes(open) < ranks.min(memory_limit()))
          return 0;
        std::vector<double> guesses(std::min<std::size_t>(open.size() / 4, 15));
        ranks.fail_together(
            [&]
            {
              parallel_for(0, guesses.size(),
                           [&](const std::size_t k) {
                             guesses[k] =
                                 bytes_along_path(open[hash(k, 0) % open.size()], hash(k, 1));
                           });
            });
        std::sort(guesses.begin(), guesses.end());
        return guesses[guesses.size() / 2] * open.size();
      }

      /** Stores those of @p open that have low rank, and returns the others. */
      ClusterPairs compress(const ClusterPairs &open, const double progress_share)
      {
        const bool are_shared = ranks.size() > 1 && open.size() < 8 * std::size_t(ranks.size());
        const Range own = are_shared ? Range{0, open.size()} : own_part(open);
        Skeletons shared = are_shared ? shared_skeletons(open) : Skeletons();
        std::vector<Block> made(own.size());
        std::vector<double> excesses(open.size());
        const auto try_block = [&](const std::size_t k)
        {
          excesses[k] = 2;
          if (const std::optional<Skeleton> found =
                  are_shared ? std::move(shared[k]) : skeleton(open[k]))
          {
            // In turns, since a block may have fewer panels than there are ranks.
            const Share share =
                are_shared ? Share{(ranks.rank() + k) % ranks.size(), ranks.size()} : Share{};
            TestedBlock tested = factory.low_rank(open[k], *found, share);
            excesses[k] = tested.excess;
            if (tested.excess <= 1)
              made[k - own.begin] = std::move(tested.block);
          }
          progress.advance(progress_share / own.size());
        };
        ranks.fail_together([&] { parallel_for(own.begin, own.end, try_block); });
        ranks.sum(excesses.data(), excesses.size());

        double bytes = 0;
        for (std::size_t k = own.begin; k < own.end; ++k)
          if (Block &block = made[k - own.begin]; excesses[k] <= 1 && block.rank > 0)
          {
            bytes += block.bytes();
            (are_shared ? blocks.shared : blocks.own).push_back(std::move(block));
          }
        stored_bytes += ranks.sum(bytes);

        ClusterPairs failed;
        for (std::size_t k = 0; k < open.size(); ++k)
          if (!(excesses[k] <= 1))
            failed.push_back(open[k]);
        return failed;
      }

      std::unique_ptr<SlotMatrix> finish(const GridPlan &plan, const double progress_share)
      {
        const Range own = own_part(tiles);
        const std::size_t first = blocks.own.size();
        blocks.own.resize(first + own.size());
        const auto count_tile = [&] { progress.advance(progress_share / own.size()); };
        std::vector<std::optional<Block>> made;
        const auto make_tile = [&](const std::size_t k)
        {
          if (!made[k])
          {
            made[k] = factory.dense(tiles[own.begin + k]);
            count_tile();
          }
          blocks.own[first + k] = std::move(*made[k]);
        };
        ranks.fail_together(
            [&]
            {
              made = fill_from_grids(factory, plan, tiles, own, count_tile);
              parallel_for(0, own.size(), make_tile);
            });
        return std::make_unique<BlockMatrix>(factory.rows.n_slots(), factory.columns.n_slots(),
                                             factory.symmetry, std::move(blocks), ranks);
      }

      const BlockFactory &factory;
      const Communicator &ranks;
      Progress &progress;

      Blocks blocks;
      /** Those of the low-rank blocks on all ranks. */
      double stored_bytes = 0;
      ClusterPairs tiles;
    };
  } // namespace

  std::unique_ptr<SlotMatrix> assemble_dense(const BlockFactory &factory, const Communicator &ranks,
                                             Progress &progress)
  {
    return BlockAssembly(factory, ranks, progress).dense();
  }

  std::unique_ptr<SlotMatrix> assemble_compressed(const BlockFactory &factory,
                                                  const Communicator &ranks, Progress &progress)
  {
    return BlockAssembly(factory, ranks, progress).compressed();
  }
} // namespace wellposed::internal::integral
