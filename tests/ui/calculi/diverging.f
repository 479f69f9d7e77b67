/* Ghelli's question, on which the subtyping algorithm of full F<: never stops. */
T = All X. All Z <: (All Y <: X. All W <: Y. W). Z;
lambda A <: T. lambda a:A. a as All B <: A. All W <: B. W; /*~ error[subtyping-diverges] */
