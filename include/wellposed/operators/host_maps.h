#pragma once

#include <wellposed/algebra/host_vector.h>

#include <functional>
#include <memory>
#include <type_traits>
#include <utility>

// The templates behind user_operator.h, which strip the host's types from a map.

namespace wellposed::internal
{
  /** Takes the owned entries of a host vector to those of its image. */
  using HostMap = std::function<std::vector<double>(std::vector<double>)>;

  /** Either of the last two may be empty. */
  struct HostMaps
  {
    HostMap forward;
    HostMap transpose;
    HostMap adjoint;
  };

  template <typename Map, typename Transpose>
  struct MapAndTranspose
  {
    Map vmult;
    Transpose Tvmult;
  };

  template <typename Map, typename AdjointMap>
  struct MapAndAdjoint
  {
    Map vmult;
    AdjointMap adjoint;
  };

  template <typename Map>
  inline constexpr bool brings_adjoint = false;
  template <typename Map, typename AdjointMap>
  inline constexpr bool brings_adjoint<MapAndAdjoint<Map, AdjointMap>> = true;

  /** Whether Expression<Types...> compiles. */
  template <typename Void, template <typename...> class Expression, typename... Types>
  inline constexpr bool compiles = false;
  template <template <typename...> class Expression, typename... Types>
  inline constexpr bool compiles<std::void_t<Expression<Types...>>, Expression, Types...> = true;

  template <typename Map, typename VectorType>
  using Vmult = decltype(std::declval<Map &>().vmult(std::declval<VectorType &>(),
                                                     std::declval<const VectorType &>()));
  template <typename Map, typename VectorType>
  using Tvmult = decltype(std::declval<Map &>().Tvmult(std::declval<VectorType &>(),
                                                       std::declval<const VectorType &>()));
  /** Members that are function objects, as in a LinearOperator. */
  template <typename Map>
  using VmultObject = std::enable_if_t<std::is_member_object_pointer_v<decltype(&Map::vmult)>>;
  template <typename Map>
  using VectorFactories = decltype(std::declval<Map>().reinit_range_vector.target_type());
  template <typename Map>
  using MatrixSizes = decltype(std::declval<Map>().m() + std::declval<Map>().n());
  template <typename Map>
  using MatrixPartition = decltype(std::declval<Map>().locally_owned_domain_indices().size());

  /** A LinearOperator starts with members that do nothing in a Release build. */
  template <typename Map, typename Member>
  bool is_set(const Map &map, const Member member)
  {
    return map.*member && (map.*member).target_type() != (Map().*member).target_type();
  }

  /** deal.II checks the sizes of a product in Debug builds only. */
  template <typename VectorType, typename Map>
  void check_map_fits(const HilbertSpace &domain, const HilbertSpace &range, const Map &map)
  {
    if constexpr (compiles<void, VectorFactories, Map>)
    {
      if (!is_set(map, &Map::vmult))
        throw InvalidInput("The vmult of the LinearOperator is unset. Assign a function to it.");
      if (!is_set(map, &Map::reinit_domain_vector) || !is_set(map, &Map::reinit_range_vector))
        return;
      VectorType argument;
      VectorType result;
      map.reinit_domain_vector(argument, false);
      map.reinit_range_vector(result, false);
      owned_entries(domain, argument, "the operator's argument");
      owned_entries(range, result, "the operator's result");
    }
    else if constexpr (compiles<void, MatrixSizes, Map>)
    {
      check_host_size(domain, map.n(), "a row of the matrix");
      check_host_size(range, map.m(), "a column of the matrix");
      if constexpr (compiles<void, MatrixPartition, Map> && is_distributed<VectorType>)
      {
        const auto &ranks = domain.communicator().get();
        owned_entries(domain, VectorType(map.locally_owned_domain_indices(), ranks),
                      "the matrix's argument");
        owned_entries(range, VectorType(map.locally_owned_range_indices(), ranks),
                      "the matrix's result");
      }
    }
  }

  template <typename VectorType, typename Function>
  HostMap on_host_vectors(const HilbertSpace &from, const HilbertSpace &to, Function function)
  {
    return [&from, &to, function, zero_src = zero_host_vector<VectorType>(from),
            zero_dst = zero_host_vector<VectorType>(to)](std::vector<double> entries)
    {
      VectorType src(zero_src);
      VectorType dst(zero_dst);
      set_owned_entries(from, std::move(entries), src);
      from.communicator().fail_together([&] { function(dst, std::as_const(src)); });
      return owned_entries(to, dst, "the operator's result");
    };
  }

  template <typename VectorType, typename Map>
  HostMaps host_maps(const HilbertSpace &domain, const HilbertSpace &range, Map &&given)
  {
    using Object = std::decay_t<Map>;
    constexpr bool is_callable = std::is_invocable_v<Object &, VectorType &, const VectorType &>;
    constexpr bool has_vmult = compiles<void, Vmult, Object, VectorType>;
    static_assert(has_vmult || is_callable, "The map must be callable as map(dst, src) or "
                                            "map.vmult(dst, src), with vectors of the given type.");
    check_map_fits<VectorType>(domain, range, given);

    const auto map = [&]
    {
      if constexpr (std::is_lvalue_reference_v<Map> && has_vmult &&
                    !compiles<void, VmultObject, Object>)
        return &given;
      else
        return std::make_shared<Object>(std::forward<Map>(given));
    }();

    HostMaps maps;
    if constexpr (has_vmult)
      maps.forward = on_host_vectors<VectorType>(
          domain, range, [map](VectorType &dst, const VectorType &src) { map->vmult(dst, src); });
    else
      maps.forward = on_host_vectors<VectorType>(
          domain, range, [map](VectorType &dst, const VectorType &src) { (*map)(dst, src); });

    if constexpr (brings_adjoint<Object>)
      maps.adjoint = on_host_vectors<VectorType>(
          range, domain, [map](VectorType &dst, const VectorType &src) { map->adjoint(dst, src); });
    if constexpr (compiles<void, VectorFactories, Object>)
      if (!is_set(*map, &Object::Tvmult))
        return maps;
    if constexpr (compiles<void, Tvmult, Object, VectorType>)
      maps.transpose = on_host_vectors<VectorType>(
          range, domain, [map](VectorType &dst, const VectorType &src) { map->Tvmult(dst, src); });
    return maps;
  }
} // namespace wellposed::internal
