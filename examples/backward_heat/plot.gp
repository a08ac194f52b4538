# Draws backward_heat.png from the backward_heat.txt that the program writes.
data = "backward_heat.txt"
stats data using (abs($3)):(abs($4)) nooutput

set terminal pngcairo size 900,270 font ",10"
set output "backward_heat.png"
set view map
set pm3d border retrace
set size ratio -1
set autoscale fix
unset xtics
unset ytics
unset key
set multiplot layout 1,3 margins 0.01, 0.93, 0.04, 0.88 spacing 0.08
set palette defined (0 "white", 0.3 "#fdc980", 0.65 "#e0582f", 1 "#6d0a1c")

set cbrange [0:STATS_max_x]
set title "measured at t = 0.15"
splot data using 1:2:4 with pm3d
set title "recovered at t = 0"
splot data using 1:2:5 with pm3d
set title "true at t = 0"
splot data using 1:2:3 with pm3d
