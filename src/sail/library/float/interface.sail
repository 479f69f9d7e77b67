// Every test and comparison of IEEE 754 numbers held in bitvectors. Addition is in <float/add.sail>.
$ifndef _FLOAT_INTERFACE
$define _FLOAT_INTERFACE

$include <float/common.sail>
$include <float/nan.sail>
$include <float/inf.sail>
$include <float/sign.sail>
$include <float/zero.sail>
$include <float/normal.sail>
$include <float/eq.sail>
$include <float/ne.sail>
$include <float/lt.sail>
$include <float/lt_quiet.sail>
$include <float/le.sail>
$include <float/le_quiet.sail>
$include <float/gt.sail>
$include <float/gt_quiet.sail>
$include <float/ge.sail>
$include <float/ge_quiet.sail>

$ifdef KEEL_SAIL_0_20
$include <float/classify.sail>
$endif

$endif
