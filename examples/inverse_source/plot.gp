# Draws inverse_source.png from the inverse_source.txt that the program writes.
data = "inverse_source.txt"
stats data using (abs($3)):(abs($4)) nooutput

set terminal pngcairo size 900,270 font ",10"
set output "inverse_source.png"
set view map
set pm3d border retrace
set size ratio -1
set autoscale fix
unset xtics
unset ytics
unset key
set multiplot layout 1,3 margins 0.01, 0.93, 0.04, 0.88 spacing 0.08
set palette defined (-1 "#2166ac", 0 "white", 1 "#b2182b")

set cbrange [-STATS_max_y:STATS_max_y]
set title "measured state"
splot data using 1:2:4 with pm3d
set cbrange [-STATS_max_x:STATS_max_x]
set title "recovered source"
splot data using 1:2:5 with pm3d
set title "true source, and the mesh"
splot data using 1:2:3 with pm3d, data using 1:2:3 with lines linecolor "#e0000000"
