// The kernels of the cell in ALTERNANS_CELL_FILE, on one instruction set.

// Each builds on those before it.
// clang-format off
#include "alternans/ionic/kernels/pack.hpp"
#include "alternans/ionic/kernels/number.hpp"
#include "alternans/ionic/kernels/rare_functions.hpp"
#include "alternans/ionic/kernels/rush_larsen.hpp"
#include ALTERNANS_CELL_FILE
#include "alternans/ionic/kernels/cell_forms.hpp"
#include "alternans/ionic/kernels/scaled_gate.hpp"
#include "alternans/ionic/kernels/lookup.hpp"
#include "alternans/ionic/kernels/front_lookup.hpp"
#include "alternans/ionic/kernels/cell_rows.hpp"
#include "alternans/ionic/kernels/midpoint_pools.hpp"
#include "alternans/ionic/kernels/pool_errors.hpp"
#include "alternans/ionic/kernels/pool_substeps.hpp"
#include "alternans/ionic/kernels/midpoint_step.hpp"
#include "alternans/ionic/kernels/step_control.hpp"
#include "alternans/ionic/kernels/find_events.hpp"
#include "alternans/ionic/kernels/quiet_step.hpp"
#include "alternans/ionic/kernels/front_step.hpp"
#include "alternans/ionic/kernels/grid_window.hpp"
#include "alternans/ionic/kernels/fine_window.hpp"
#include "alternans/ionic/kernels/front_tiles.hpp"
#include "alternans/ionic/kernels/band_tiles.hpp"
#ifndef ALTERNANS_TANGENT
#include "alternans/ionic/kernels/uniform_stage.hpp"
#include "alternans/ionic/kernels/tracing.hpp"
#endif
#include "alternans/ionic/kernels/entry_points.hpp"
// clang-format on
