#pragma once

#include <petscmat.h>

#include <exception>
#include <functional>

#include "alternans/stability/unknowns.hpp"

namespace alternans::stability {

/// Keeps an exception from passing through PETSc's solvers, which are C. After one, it skips all
/// work, so that the solver soon ends.
class CallbackGuard {
 public:
  /// Whether `work` was done.
  bool attempt(const std::function<void()>& work);
  /// After the solver has returned.
  void rethrow() const;

 private:
  std::exception_ptr caught_;
};

/// A matrix that is known only by its product. Once the guard has caught something, it is the
/// identity.
class ShellMatrix {
 public:
  using Product = std::function<void(Vec in, Vec out)>;

  /// Collective.
  ShellMatrix(const Unknowns& unknowns, CallbackGuard& guard, Product product);
  ShellMatrix(const ShellMatrix&) = delete;
  ShellMatrix& operator=(const ShellMatrix&) = delete;

  Mat get() const { return matrix_.get(); }

 private:
  static PetscErrorCode multiply(Mat matrix, Vec in, Vec out);

  CallbackGuard& guard_;
  Product product_;
  PetscOwner<Mat, MatDestroy> matrix_;
};

}  // namespace alternans::stability
