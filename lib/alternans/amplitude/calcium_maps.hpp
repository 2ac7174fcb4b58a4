#pragma once

#include "alternans/model/description.hpp"

namespace alternans::amplitude {

/// `model: amplitude`, the maps of Skardal, Karma and Restrepo (2014), Phys. Rev. E 89, 052707:
///
///   d(x)   = -a(x) + (1/lambda) int_0^x exp((x' - x)/lambda) a(x') dx'
///   c_next = -r c + c^3 + alpha d
///   a_next = G * (beta d + gamma c_next),  with the cable mirrored at its ends
ModelDescription describe_calcium_maps();

}  // namespace alternans::amplitude
