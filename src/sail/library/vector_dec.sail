// Another name for <vector.sail>, which follows `default Order`.
$include <vector.sail>
