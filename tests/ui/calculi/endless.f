/* flags: --untyped --steps --step-limit 2 */
(lambda x. x x) (lambda x. x x); /*~ error[step-limit] */
