#include "alternans/stability/petsc_callbacks.hpp"

#include <utility>

#include "alternans/parallel/session.hpp"

namespace alternans::stability {

bool CallbackGuard::attempt(const std::function<void()>& work) {
  if (caught_) return false;
  try {
    work();
  } catch (...) {
    caught_ = std::current_exception();
  }
  return !caught_;
}

void CallbackGuard::rethrow() const {
  if (caught_) std::rethrow_exception(caught_);
}

ShellMatrix::ShellMatrix(const Unknowns& unknowns, CallbackGuard& guard, Product product)
    : guard_(guard), product_(std::move(product)) {
  Mat matrix = nullptr;
  petsc_call(MatCreateShell(unknowns.ranks().handle(), unknowns.local_count(),
                            unknowns.local_count(), PETSC_DETERMINE, PETSC_DETERMINE, this,
                            &matrix));
  matrix_.reset(matrix);
#if PETSC_VERSION_GE(3, 24, 0)
  using Operation = PetscErrorCodeFn;
#else
  using Operation = void();
#endif
  // A cast by way of void (*)() is the one that compilers accept between any two functions.
  const auto general = reinterpret_cast<void (*)()>(&multiply);
  petsc_call(MatShellSetOperation(matrix, MATOP_MULT, reinterpret_cast<Operation*>(general)));
}

PetscErrorCode ShellMatrix::multiply(Mat matrix, Vec in, Vec out) {
  ShellMatrix* shell = nullptr;
  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(matrix, &shell));
  if (!shell->guard_.attempt([&] { shell->product_(in, out); })) PetscCall(VecCopy(in, out));
  PetscFunctionReturn(PetscErrorCode{});
}

}  // namespace alternans::stability
