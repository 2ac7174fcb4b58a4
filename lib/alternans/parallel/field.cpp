#include "alternans/parallel/field.hpp"

#include <algorithm>
#include <memory>
#include <type_traits>

#include "alternans/parallel/errors.hpp"
#include "alternans/parallel/session.hpp"

namespace alternans {

static_assert(std::is_same_v<PetscScalar, double>, "PETSc must be built for real doubles");

Field::Field(const Communicator& ranks, std::int64_t local_points, std::int64_t margin) {
  constexpr std::size_t cache_line = 64;
  storage_.resize(local_points + 2 * margin + cache_line / sizeof(double));
  void* start = storage_.data() + margin;
  std::size_t slack = cache_line;
  local_ = {static_cast<double*>(std::align(cache_line, 0, start, slack)),
            static_cast<std::size_t>(local_points)};
  Vec vec = nullptr;
  petsc_call(VecCreateMPIWithArray(ranks.handle(), 1, static_cast<PetscInt>(local_points),
                                   PETSC_DECIDE, local_.data(), &vec));
  vec_.reset(vec);
}

void Field::assign(std::span<const double> values) {
  if (values.size() != local_.size()) throw SystemError("a stored field does not fit the grid");
  std::ranges::fill(storage_, 0.0);
  std::ranges::copy(values, local_.begin());
}

}  // namespace alternans
