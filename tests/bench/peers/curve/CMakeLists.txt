# The benchmark builds this program for itself. It is compiled here so that it is checked like all other code.
add_library(bench_curve OBJECT round_trip.cc)
