#include "alternans/stability/unknowns.hpp"

#include <cmath>
#include <utility>

#include "alternans/parallel/philox.hpp"
#include "alternans/parallel/session.hpp"

namespace alternans::stability {

Unknowns::Unknowns(Domain domain, Fields sizes)
    : domain_(std::move(domain)), sizes_(std::move(sizes)) {
  for (auto& [name, values] : sizes_) {
    for (double& size : values) {
      size *= std::sqrt(static_cast<double>(domain_.grid().points));
      local_count_ += std::isnan(size) ? 0 : 1;
    }
  }
}

Vector Unknowns::make_vector() const {
  Vec vector = nullptr;
  petsc_call(VecCreateMPI(ranks().handle(), local_count_, PETSC_DETERMINE, &vector));
  return Vector(vector);
}

Vector Unknowns::random_vector(std::uint64_t seed) const {
  Fields fields = sizes_;
  std::uint64_t stream = 0;
  for (auto& [name, values] : fields) {
    for (std::size_t k = 0; k < values.size(); ++k) {
      const std::uint64_t point = domain_.point_of(static_cast<std::int64_t>(k));
      const std::uint64_t bits = philox({point, stream}, seed)[0];
      values[k] *= static_cast<double>(bits >> 11) * 0x1p-52 - 1;
    }
    ++stream;
  }
  Vector vector = make_vector();
  pack(fields, vector.get());
  return vector;
}

void Unknowns::pack(const Fields& fields, Vec vector) const {
  PetscScalar* first = nullptr;
  petsc_call(VecGetArrayWrite(vector, &first));
  PetscScalar* entry = first;
  for (const auto& [name, sizes] : sizes_) {
    const auto found = fields.find(name);
    for (std::size_t k = 0; k < sizes.size(); ++k) {
      if (std::isnan(sizes[k])) continue;
      const bool is_given = found != fields.end() && !std::isnan(found->second[k]);
      *entry++ = is_given ? found->second[k] / sizes[k] : 0;
    }
  }
  petsc_call(VecRestoreArrayWrite(vector, &first));
}

Fields Unknowns::unpack(Vec vector) const {
  const PetscScalar* first = nullptr;
  petsc_call(VecGetArrayRead(vector, &first));
  const PetscScalar* entry = first;
  Fields fields = sizes_;
  for (auto& [name, values] : fields) {
    for (double& value : values) {
      if (!std::isnan(value)) value *= *entry++;
    }
  }
  petsc_call(VecRestoreArrayRead(vector, &first));
  return fields;
}

double Unknowns::norm(const Fields& fields) const {
  const Vector vector = make_vector();
  pack(fields, vector.get());
  double norm = 0;
  petsc_call(VecNorm(vector.get(), NORM_2, &norm));
  return norm;
}

double Unknowns::largest_part(Vec vector) const {
  double largest = 0;
  petsc_call(VecNorm(vector, NORM_INFINITY, &largest));
  return largest * std::sqrt(static_cast<double>(domain_.grid().points));
}

Fields combine(Fields first, double factor, const Fields& second) {
  for (auto& [name, values] : first) {
    const auto found = second.find(name);
    for (std::size_t k = 0; found != second.end() && k < values.size(); ++k) {
      if (!std::isnan(found->second[k])) values[k] += factor * found->second[k];
    }
  }
  return first;
}

}  // namespace alternans::stability
