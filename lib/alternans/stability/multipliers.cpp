#include "alternans/stability/multipliers.hpp"

#include <fmt/format.h>
#include <slepceps.h>

#include <algorithm>
#include <cmath>

#include "alternans/parallel/errors.hpp"
#include "alternans/parallel/session.hpp"
#include "alternans/stability/mode_shape.hpp"
#include "alternans/stability/petsc_callbacks.hpp"

// Stewart's Krylov-Schur method (2001, SIAM J. Matrix Anal. Appl. 23, 601), from SLEPc.
//
// A travelling mode grows exponentially away from the pacing site, and rounding at its large end
// would swamp its small one, on which the multiplier depends as much. So the unknowns are divided
// by that exponential, and the search is repeated until the mode is level.
namespace alternans::stability {
namespace {

constexpr int most_levellings = 40;
const char* const start_prefix = "start.";

struct Accuracy {
  double residual;   // in units of the map's noise
  double rise;       // the logarithm of the factor by which a level mode may still grow
  double most_rise;  // the logarithm of the range that the map's numbers leave
  PetscInt basis;    // SLEPc tests for convergence only when this is full
};

// Neighbouring multipliers of a long cable differ by little more than the noise.
Accuracy accuracy_of(const SpectrumRequest& request, const BeatMap& map) {
  if (map.noise() < 1e-9) return {10, 3, 600, 64};
  if (map.domain().grid().points == 1 || !request.needs_modes) return {10, 3, 120, 24};
  return {1, 1, 120, 40};
}

/// SLEPc ends with PETSc, whoever began that.
void start_slepc() {
  PetscBool is_running = PETSC_FALSE;
  petsc_call(SlepcInitialized(&is_running));
  if (is_running == PETSC_TRUE) return;
  petsc_call(SlepcInitializeNoArguments());
  petsc_call(PetscRegisterFinalize(SlepcFinalize));
}

std::string profile_name(std::size_t mode, const char* field, const char* part) {
  return fmt::format("mode_{}_{}_{}", mode, field, part);
}

ModeProfile conjugate(ModeProfile profile) {
  for (auto* field : {&profile.c, &profile.a}) {
    for (std::complex<double>& value : *field) value = std::conj(value);
  }
  return profile;
}

/// Sizes that grow as the mode does, by exp(`spatial_growth` distance).
Fields levelled(Fields sizes, const Transect& transect, double spatial_growth) {
  for (std::int64_t cell = 0; cell < transect.domain().local_points(); ++cell) {
    const double distance = transect.distance_of(transect.domain().point_of(cell));
    const double factor = std::exp(spatial_growth * (distance - transect.length() / 2));
    for (auto& [name, values] : sizes) values[cell] *= factor;
  }
  return sizes;
}

class KrylovSchur {
 public:
  KrylovSchur(const StudyContext& context, BeatMap& map, const Transect& transect,
              const State& state, const SpectrumRequest& request, double spatial_growth)
      : context_(context),
        map_(map),
        transect_(transect),
        state_(state),
        request_(request),
        spatial_growth_(spatial_growth),
        unknowns_(map.domain(), levelled(map.sizes(state), transect, spatial_growth)),
        derivative_(unknowns_, guard_, [this](Vec in, Vec out) {
          unknowns_.pack(map_.apply_derivative(state_, unknowns_.unpack(in)), out);
          ++products_;
          context_.poll();
        }) {
    start_slepc();
    EPS eps = nullptr;
    petsc_call(EPSCreate(unknowns_.ranks().handle(), &eps));
    eps_.reset(eps);
  }

  /// The numbers are the spatial growth, and then each multiplier and its residual.
  Journal::Result solve(const State* start, double noise_in_start) {
    configure(start, noise_in_start);
    petsc_call(EPSSolve(eps_.get()));
    guard_.rethrow();
    PetscInt found = 0;
    petsc_call(EPSGetConverged(eps_.get(), &found));
    if (found < wanted_) {
      throw SimulationFailure(
          FailureKind::no_convergence,
          fmt::format("only {} of {} multipliers were found in {} beats. Try "
                      "fewer stability.modes, a shorter {}, or "
                      "PETSC_OPTIONS='-eps_ncv 100 -eps_max_it 1000'",
                      found, wanted_, products_, map_.domain().grid().section()));
    }
    State vectors = leading_vectors();
    std::vector<double> numbers = {undefined};
    const Vector real = unknowns_.make_vector();
    const Vector imaginary = unknowns_.make_vector();
    ModeProfile profile;
    for (PetscInt k = 0; k < std::min(found, wanted_ + 2); ++k) {
      double x = 0, y = 0, residual = 0;
      petsc_call(EPSGetEigenpair(eps_.get(), k, &x, &y, real.get(), imaginary.get()));
      const bool is_shown = request_.needs_modes && k < wanted_;
      if (is_shown) petsc_call(EPSComputeError(eps_.get(), k, EPS_ERROR_ABSOLUTE, &residual));
      guard_.rethrow();
      numbers.insert(numbers.end(), {x, y, residual});
      // The slow modes of single cells lie anywhere, and say nothing of the spatial growth.
      const bool gives_spatial_growth =
          alternates({x, y}) && std::isnan(numbers[0]) && transect_.length() > 0;
      if (!is_shown && !gives_spatial_growth) continue;
      // The second of a complex pair follows the first.
      profile = y < 0 ? conjugate(std::move(profile))
                      : map_.profile(state_, unknowns_.unpack(real.get()),
                                     unknowns_.unpack(imaginary.get()), {x, y});
      if (gives_spatial_growth) numbers[0] = spatial_growth_of(transect_, profile);
      if (is_shown) store(profile, k, vectors);
    }
    if (std::isnan(numbers[0])) numbers[0] = spatial_growth_;
    return {numbers, std::make_shared<const State>(std::move(vectors))};
  }

 private:
  void configure(const State* start, double noise_in_start) {
    EPS eps = eps_.get();
    const std::int64_t size = unknowns_.ranks().sum(unknowns_.local_count());
    wanted_ = static_cast<PetscInt>(std::min<std::int64_t>(request_.modes, size));
    const Accuracy accuracy = accuracy_of(request_, map_);
    const PetscInt basis = std::max<PetscInt>(3 * wanted_, accuracy.basis);
    petsc_call(EPSSetOperators(eps, derivative_.get(), nullptr));
    petsc_call(EPSSetProblemType(eps, EPS_NHEP));
    petsc_call(EPSSetWhichEigenpairs(
        eps, request_.takes_most_negative ? EPS_SMALLEST_REAL : EPS_LARGEST_MAGNITUDE));
    petsc_call(EPSSetDimensions(
        eps, wanted_, static_cast<PetscInt>(std::min<std::int64_t>(basis, size)), PETSC_DEFAULT));
    petsc_call(EPSSetConvergenceTest(eps, EPS_CONV_ABS));
    petsc_call(EPSSetTolerances(eps, accuracy.residual * map_.noise(), 300));
    petsc_call(EPSMonitorSet(eps, mark_progress, this, nullptr));
    petsc_call(EPSSetFromOptions(eps));

    const Vector first = unknowns_.random_vector(request_.seed);
    if (start != nullptr) {
      const Vector earlier = unknowns_.make_vector();
      unknowns_.pack(start->part(start_prefix).fields, earlier.get());
      petsc_call(VecNormalize(earlier.get(), nullptr));
      petsc_call(VecNormalize(first.get(), nullptr));
      petsc_call(VecAYPX(first.get(), noise_in_start, earlier.get()));
    }
    Vec handle = first.get();
    petsc_call(EPSSetInitialSpace(eps, 1, &handle));
  }

  /// The method keeps the leading modes' Schur vectors at the head of its basis.
  State leading_vectors() const {
    BV basis = nullptr;
    petsc_call(EPSGetBV(eps_.get(), &basis));
    const Vector sum = unknowns_.make_vector();
    const Vector column = unknowns_.make_vector();
    for (PetscInt k = 0; k <= wanted_; ++k) {
      petsc_call(BVCopyVec(basis, k, column.get()));
      petsc_call(VecAXPY(sum.get(), 1, column.get()));
    }
    State vectors;
    vectors.add_part(start_prefix, {unknowns_.unpack(sum.get()), {}, {}});
    return vectors;
  }

  // NOLINTNEXTLINE(readability-non-const-parameter): SLEPc gives the types
  static PetscErrorCode mark_progress(EPS /*eps*/, PetscInt /*restarts*/, PetscInt /*found*/,
                                      PetscScalar* /*real*/, PetscScalar* /*imaginary*/,
                                      PetscReal* /*errors*/, PetscInt /*count*/, void* self) {
    auto& search = *static_cast<KrylovSchur*>(self);
    search.guard_.attempt([&] {
      search.context_.journal->mark(
          search.products_ - std::exchange(search.marked_, search.products_),
          [vectors = search.leading_vectors()] { return vectors; });
    });
    return {};
  }

  static void store(const ModeProfile& profile, std::size_t mode, State& vectors) {
    for (const auto& [field, values] : {std::pair{"c", &profile.c}, {"a", &profile.a}}) {
      std::vector<double>& real = vectors.fields[profile_name(mode, field, "real")];
      std::vector<double>& imaginary = vectors.fields[profile_name(mode, field, "imag")];
      for (const std::complex<double>& value : *values) {
        real.push_back(value.real());
        imaginary.push_back(value.imag());
      }
    }
  }

  const StudyContext& context_;
  BeatMap& map_;
  const Transect& transect_;
  const State& state_;
  SpectrumRequest request_;
  double spatial_growth_;
  Unknowns unknowns_;
  CallbackGuard guard_;
  ShellMatrix derivative_;
  PetscOwner<EPS, EPSDestroy> eps_;
  PetscInt wanted_ = 0;
  std::int64_t products_ = 0;
  std::int64_t marked_ = 0;
};

}  // namespace

ModeProfile Spectrum::profile(std::size_t mode) const {
  const auto joined = [&](const char* field) {
    return complex_field(vectors->field(profile_name(mode, field, "real")),
                         vectors->field(profile_name(mode, field, "imag")));
  };
  return {joined("c"), joined("a")};
}

Spectrum find_spectrum(const StudyContext& context, BeatMap& map, const Transect& transect,
                       const std::shared_ptr<const State>& state, const SpectrumRequest& request,
                       Spectrum earlier) {
  for (int round = 1;; ++round) {
    const Journal::Result result = context.journal->take_step([&](const State* unfinished) {
      KrylovSchur search(context, map, transect, *state, request, earlier.spatial_growth);
      if (unfinished != nullptr) return search.solve(unfinished, 0);
      if (round > 1) return search.solve(earlier.vectors.get(), 0);
      // The modes of another map need some noise, so that one that they lack can still appear.
      return search.solve(request.starts_afresh ? nullptr : earlier.vectors.get(), 0.3);
    });
    const double length = transect.length();
    Spectrum found{{}, result.numbers.at(0), result.state};
    for (std::size_t k = 1; k < result.numbers.size(); k += 3) {
      found.modes.push_back({{result.numbers[k], result.numbers[k + 1]}, result.numbers[k + 2]});
    }
    const double rise = std::abs(found.spatial_growth - earlier.spatial_growth) * length;
    const Accuracy accuracy = accuracy_of(request, map);
    if (rise <= accuracy.rise) return found;
    if (found.spatial_growth * length > accuracy.most_rise || round == most_levellings) {
      throw SimulationFailure(
          FailureKind::no_convergence,
          fmt::format("the leading mode grows about exp({0:.0f})-fold along the {1}, and could "
                      "not be levelled. Try a shorter {1}",
                      found.spatial_growth * length, map.domain().grid().section()));
    }
    earlier = std::move(found);
  }
}

}  // namespace alternans::stability
