package framework

import "fmt"

// A Condition is one of the requirements on a step.
type Condition string

// The conditions that the engine checks; Unchanged and Laws only in audit mode.
const (
	Finite        Condition = "all values are finite"
	StepSize      Condition = "λₖ ≥ λ"
	Nonnegative   Condition = "εₖ ≥ 0 and ηₖ ≥ 0"
	InitialEta    Condition = "only a cycle's first step states η₀"
	NoEta         Condition = "η = 0 where τ = 0"
	Domain        Condition = "z̃ₖ and zₖ are in Z"
	Unchanged     Condition = "a step leaves its input unchanged"
	Inclusion     Condition = "the inclusion (16)"
	RelativeError Condition = "the error condition (17)"
	Modulus       Condition = "a term has the moduli that it declares"
	Laws          Condition = "the terms and the geometry obey their laws"
)

// A Violation is the error for a step that broke a condition. Its Record has
// every term of (17), and the allowance.
type Violation struct {
	Condition Condition
	Record
	Sigma, Tau float64
	// Detail says how the condition was broken.
	Detail string
}

// Error names the step, the condition and the terms.
func (v *Violation) Error() string {
	return fmt.Sprintf("framework: step %d breaks the rule: %s: %s", v.Step, v.Condition, v.Detail)
}
