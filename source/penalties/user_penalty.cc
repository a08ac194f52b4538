#include <wellposed/algebra/exceptions.h>

#include "algebra/checked_operator.h"
#include "penalties/penalty.h"

namespace wellposed::internal
{
  namespace
  {
    /** C = K⁻¹ G */
    class UserCovariance : public PenaltyFamily
    {
    public:
      explicit UserCovariance(const PenaltyRequest &request) : X(request.space), user(request.user)
      {
      }

      std::vector<Coefficients> covariances(const Coefficients &x, std::size_t) override
      {
        const Coefficients load = load_of(X, x);
        Coefficients result;
        X.communicator().fail_together([&] { result = image(user.solve, load); });
        check_element(X, result, "the result of user_penalty.solve");
        if (X.inner_product(x, result) < 0)
          throw InvalidInput("The user's penalty is negative for some x. Its matrix must be "
                             "symmetric and positive definite: add a multiple of the mass matrix.");
        return {result};
      }

    private:
      const HilbertSpace &X;
      const UserPenalty &user;
    };

    std::vector<PenaltyModel> user_penalty(const PenaltyRequest &request)
    {
      if (!request.user.solve)
        return {};
      return {{Penalty::user, {}, std::make_shared<UserCovariance>(request), 0, [request] {
                 return with_diagonal_inverse(request.space, request.user.apply);
               }}};
    }

    const ListedPenalties listed_user(Penalty::user, user_penalty);
  } // namespace
} // namespace wellposed::internal
