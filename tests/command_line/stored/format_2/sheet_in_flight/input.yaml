model: ionic
cell: shiferaw_fox
sheet:
  width: 6                      # along x [cm]
  height: 0.08                  # along y [cm]
  dx: 0.04                      # between points [cm]
parameters:
  bcl: 330                      # time from this beat's stimulus to the next [ms]
  diffusion: 0.0005             # diffusion coefficient of the voltage [cm^2/ms]
  control_gain: 0               # a wait grows by half of this times the APD's change at the pacing site
  bcl_noise: 0                  # standard deviation of each wait [ms]
  diffusion_across: 0.0003      # diffusion coefficient across the fibres [cm^2/ms]
  fibre_angle: 70               # of the fibres, from x towards y [degrees]
  u: 9                          # slope of release against SR load, above load_knee [1/ms]
  tau_f: 30                     # time of the L-type current's voltage inactivation [ms]
  gamma: 0.2                    # exponent of its calcium inactivation
  gas_constant: 8.315           # gas constant [J/(mol K)]
  temperature: 308              # temperature, in RT/F only [K]
  faraday: 96.49                # Faraday's constant [C/mmol]
  na_o: 140                     # sodium outside [mM]
  na_i: 10                      # sodium inside [mM]
  k_o: 4                        # potassium outside [mM]
  k_i: 149.4                    # potassium inside [mM]
  ks_na_ratio: 0.01833          # permeability of I_Ks to sodium
  g_na: 12                      # conductance of I_Na [mS/uF]
  tau_j_scale: 1                # factor on the j gate's time constant
  g_k1: 2.8                     # conductance of I_K1 [mS/uF]
  k_mk1: 13                     # k_o at which I_K1 is half saturated [mM]
  g_kr: 0.0136                  # conductance of I_Kr [mS/uF]
  g_ks: 0.0245                  # conductance of I_Ks [mS/uF]
  g_to: 0.1                     # conductance of I_to [mS/uF]
  g_kp: 0.002216                # conductance of I_Kp [mS/uF]
  ca_o: 1.8                     # calcium outside [mM]
  p_ca: 0.56272968              # strength of the L-type flux [uM/(mM ms)]
  ca_activity: 0.341            # activity coefficient of ca_o
  tau_d: 5                      # time of the L-type current's activation [ms]
  tau_q: 20                     # time of its calcium inactivation [ms]
  c_inactivation: 1             # c_s at half inactivation [uM]
  current_per_flux: 20          # charge of a flux [mV/uM]
  g_naca: 6                     # strength of the Na-Ca exchanger [uM/ms]
  k_mna: 87.5                   # its half saturation by sodium [mM]
  k_mca: 1.38                   # its half saturation by calcium [mM]
  k_sat: 0.1                    # its saturation at negative voltage
  eta: 0.35                     # position of its energy barrier
  v_up: 0.25                    # greatest uptake into the SR [uM/ms]
  k_up: 0.5                     # c_i at half of that uptake [uM]
  volume_ratio: 10              # cytosol over submembrane volume
  tau_s: 2                      # time of diffusion from under the membrane [ms]
  tau_a: 50                     # time of refilling the junctional SR [ms]
  tau_r: 20                     # lifetime of a spark [ms]
  g_release: 21.428571428571427  # release by L-type flux [1/mM]
  load_threshold: 50            # SR load at first release [uM]
  load_knee: 110                # SR load where the slope becomes u [uM]
  low_slope: 1.5                # slope of release below load_knee [1/ms]
  b_sr: 47                      # buffer sites on the SR [uM]
  k_sr: 0.6                     # their dissociation constant [uM]
  b_calmodulin: 24              # buffer sites on calmodulin [uM]
  k_calmodulin: 7               # their dissociation constant [uM]
  b_troponin: 70                # buffer sites on troponin [uM]
  k_troponin: 0.519893899204244  # their dissociation constant [uM]
on_block: continue              # whether a wave that fails ends the run, or leaves a gap in the results
stimulus:
  amplitude: 80                 # depolarising current [uA/uF]
  duration: 1                   # how long it lasts [ms]
  seed: 0                       # of bcl_noise
  region:
    x: [0, 0.1]
    y: [0, 0.04]
measure:
  threshold: -70                # voltage whose crossings bound an action potential [mV]
numerics:
  front: grid                   # whether a wavefront is that of the grid, or of the continuum
  refine: 1                     # divides every time step
  stepper: multirate            # short steps near wavefronts only, or everywhere
  instructions: auto            # vector instructions
protocol:
  - {beats: 8}
output:
  every: 1
  activations: all              # the action potentials that are kept one by one
checkpoint: {every: "10m"}
