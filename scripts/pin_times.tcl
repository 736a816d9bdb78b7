# For OpenSTA: `write_pin_times INSTANCE FILE` writes when each input pin of an instance is ready,
# as a table for `timing-adder --arrivals-file`. The instance may be a module or a black box.

# The latest arrival at a pin of a cell, in the timer's unit; empty if no path reaches it.
proc latest_arrival {pin} {
  sta::redirect_string_begin
  report_arrival $pin
  set latest {}
  # Each edge of each clock is reported as earliest:latest.
  foreach {- time} [regexp -all -inline {: *(-?[0-9]+\.[0-9]+)} [sta::redirect_string_end]] {
    if {$latest eq {} || $time > $latest} { set latest $time }
  }
  return $latest
}

# A module's pin has no time of its own, so it takes that of the cell which drives it.
proc timed_pins {pin} {
  if {![$pin is_hierarchical]} { return [list $pin] }
  set drivers {}
  set pins [$pin connected_pin_iterator]
  while {[$pins has_next]} {
    set other [$pins next]
    if {![$other is_hierarchical] && [$other is_driver]} { lappend drivers $other }
  }
  $pins finish
  return $drivers
}

proc write_pin_times {instance path} {
  set cells [get_cells $instance]
  if {[llength $cells] != 1} { error "$instance is not one instance" }
  set name [get_full_name $cells]
  set digits $::sta_report_default_digits
  set ::sta_report_default_digits 6
  set rows {}
  foreach pin [get_pins $name/*] {
    set times {}
    foreach timed [timed_pins $pin] { lappend times {*}[latest_arrival $timed] }
    if {[get_property $pin direction] ne "output" && [llength $times] > 0} {
      set port [string range [get_full_name $pin] [string length $name/] end]
      set ns [expr {[tcl::mathfunc::max {*}$times] * [sta::time_ui_sta 1] * 1e9}]
      lappend rows [format "%s,%.4f" $port $ns]
    }
  }
  set ::sta_report_default_digits $digits
  set file [open $path w]
  puts $file "pin,arrival (ns)\n[join [lsort -dictionary $rows] \n]"
  close $file
}
