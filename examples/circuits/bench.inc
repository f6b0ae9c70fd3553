* Measures the amplifier between the nodes inp, inn and out, and prints the penalty sum of
* Burmen and Tuma's UniMADS paper, section 6. The netlist that includes this file gives
*   parameters  load, step (V) and hold (s, time allowed for settling)
*   vectors     area and the requirements min_swing, min_gain, min_bandwidth, min_phase_margin, min_slew
*   a list      transistors

vdd vdd 0 0.9
vss vss 0 -0.9
cload out 0 {load}

* Ideal feedback to an inverting gain of one. It loads nothing, so out / (inp - inn) is the open-loop gain.
vinp inp 0 0
efeedback inn half out 0 0.5
einput half 0 in 0 0.5
vin in 0 dc 0 ac 1 pwl(0 {step/2} {0.1*hold} {step/2} {0.11*hold} {-step/2}
+ {1.1*hold} {-step/2} {1.11*hold} {step/2})

.csparam interval={hold/100}
.csparam turn={1.1*hold}
.csparam duration={2.1*hold}
.nodeset v(out)=0 v(inn)=0
.options temp=25 reltol=1e-5 vntol=1e-9 noinit

.control
set num_threads=1 numdgt=12
define shortfall(value, least) (abs(least - value) + least - value) / 2

* ngspice goes on after an analysis that fails, so each is followed by a test of its status.
* Each analysis has vectors of its own. Those made here, before the first, are seen by all.
foreach name overdrive_penalty swing gain bandwidth phase_margin overshoot undershoot rising_slew falling_slew
  let $name = 0
end
let vgs_overdrive = 1e4
let vds_overdrive = 1e4

* Every transistor is on and saturated, by 1 mV.
op
if $sim_status ne 0
  quit 1
end
foreach name $transistors
  let gate = 1e3 * (@m.x{$name}.m1[vgs] - @m.x{$name}.m1[vth])
  let drain = 1e3 * (@m.x{$name}.m1[vds] - @m.x{$name}.m1[vdsat])
  let const.overdrive_penalty = overdrive_penalty + shortfall(gate, 1) + shortfall(drain, 1)
  let const.vgs_overdrive = vgs_overdrive - shortfall(gate, vgs_overdrive)
  let const.vds_overdrive = vds_overdrive - shortfall(drain, vds_overdrive)
end

* Swing is the range of the output over which the gain is at least half its peak.
dc vin 1 -1 -0.04
if $sim_status ne 0
  quit 1
end
let slope = deriv(out) / deriv(inp - inn)
let slope = slope / vecmax(slope)
let lowest = 0
let highest = 0
meas dc lowest find out when slope=0.5 rise=1
meas dc highest find out when slope=0.5 fall=last
let const.swing = abs(highest - lowest)

* A gain that never crosses 0 dB leaves no bandwidth and no phase margin.
ac dec 10 1 100g
if $sim_status ne 0
  quit 1
end
let decibels = db(out / (inp - inn))
let degrees = 180 / pi * cph(out / (inp - inn))
let crossing = 0
let lag = -180
meas ac crossing when decibels=0 fall=1
meas ac lag find degrees when decibels=0 fall=1
let const.gain = decibels[0]
let const.bandwidth = crossing / 1e6
* The phase of an unstable design may be unwrapped a turn too high, so a lead is taken as a lag.
let const.phase_margin = 180 + lag - 360 * (lag gt 0)

* The output steps up, then down. Slew rates are taken between 10% and 90% of the step.
tran $&interval $&duration
if $sim_status ne 0
  quit 1
end
meas tran settled find out at=$&turn
let height = settled - out[0]
let progress = (out - out[0]) / height
let rising = progress * (time le turn)
let const.overshoot = 100 * shortfall(1, vecmax(rising))
let const.undershoot = -100 * vecmin(rising)
let rise_time = duration
let fall_time = duration
meas tran rise_time trig progress val=0.1 rise=1 targ progress val=0.9 rise=1
meas tran fall_time trig progress val=0.9 fall=1 td=$&turn targ progress val=0.1 fall=1 td=$&turn
let const.rising_slew = 0.8e-6 * height / abs(rise_time)
let const.falling_slew = 0.8e-6 * height / abs(fall_time)

setplot const
let penalty = overdrive_penalty + shortfall(swing, min_swing) + shortfall(gain, min_gain)
let penalty = penalty + shortfall(bandwidth, min_bandwidth) + shortfall(phase_margin, min_phase_margin)
let penalty = penalty + shortfall(0.1, overshoot) + shortfall(0.1, undershoot)
let penalty = penalty + shortfall(rising_slew, min_slew) + shortfall(falling_slew, min_slew)
let penalty = penalty + shortfall(1000, area) / 100
print penalty vgs_overdrive vds_overdrive swing gain bandwidth phase_margin
print overshoot undershoot rising_slew falling_slew area
quit 0
.endc
