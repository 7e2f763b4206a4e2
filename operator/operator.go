// Package operator defines maximal monotone operators, their calculus, and the
// forms of problem that are built from them.
//
// A plain function becomes an operator by a struct literal that declares its
// moduli. The calculus carries evaluation, Jacobians, resolvents and moduli through
// each rule, and remembers how an operator was built, so that package enlargement
// can check claims about it term by term.
package operator

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/nehpe/nehpe/internal/derivative"
	"github.com/nehpe/nehpe/internal/structure"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// An Operator is a maximal monotone operator T. Space is required; a nil field
// is something that T cannot do. In a problem, the zero Operator stands for an
// absent term. An Operator may hold scratch space, so only one goroutine may
// use it at a time.
//
// Fields of an operator that this package built may be set to say more about
// the same T, but not to make it another.
type Operator[V any] struct {
	Space space.Space[V]
	// Apply sets dst = T(z), for a single-valued T. dst is not read, and must not be z.
	Apply func(dst, z V)
	// Resolve sets dst = (I + γT)⁻¹(v), for γ > 0. dst is not read, and may be v.
	// If the computation fails, dst is NaN.
	Resolve func(dst V, gamma float64, v V)

	// Lipschitz is a Lipschitz constant of T, or 0 if none is known.
	Lipschitz float64
	// Cocoercivity is a β > 0 with ⟨Tz − Tz′, z − z′⟩ ≥ β‖Tz − Tz′‖², or 0.
	// It is +Inf for a constant T.
	Cocoercivity float64
	// Monotonicity is a modulus of strong monotonicity, or 0.
	Monotonicity float64

	// Function is the f with T = ∂f, or nil.
	Function *convex.Function[V]
	// Linear is the M with T(z) = Mz + T(0), or nil.
	Linear *linear.Map[V, V]
	// Jacobian returns the derivative of Apply at z; at a kink, its limit from some side. Later
	// calls, and changes to z, must leave the map as it is. An affine T needs none, since Linear
	// is its derivative, though those that this package builds have both.
	Jacobian func(z V) linear.Map[V, V]
	// Rule bounds the least ε for which some vector within slack of v is in the
	// ε-enlargement of T at z. The bounds 0 and +Inf say nothing. It is nil
	// unless the operator brings a rule of its own.
	Rule func(z, v V, slack float64) (lower, upper float64)

	shape   structure.Shape
	inverse *Operator[V] // the operator that T is the inverse of, if any
}

// Check reports why t is not a usable operator: it has no space, can do
// nothing, or declares moduli that no operator has.
func (t Operator[V]) Check() error { return failure("", check(t)) }

func check[V any](t Operator[V]) error {
	if t.Space == nil {
		return errors.New("no space is given")
	}
	if t.Apply == nil && t.Resolve == nil && t.Function == nil && t.Rule == nil && t.shape.Kind == structure.Leaf {
		return errors.New("it has none of Apply, Resolve, Function and Rule")
	}
	if err := cmp.Or(checkModuli(&t), checkLinear(&t)); err != nil {
		return err
	}
	if f := t.Function; f != nil && (f.Value == nil || f.Space == nil || f.Space.Dim() != t.Space.Dim()) {
		return errors.New("its Function needs a Value, and the same space")
	}
	return nil
}

func checkModuli[V any](t *Operator[V]) error {
	if err := cmp.Or(checkModulus("Lipschitz", t.Lipschitz), checkModulus("Monotonicity", t.Monotonicity)); err != nil {
		return err
	}
	if !(t.Cocoercivity >= 0) {
		return fmt.Errorf("the modulus Cocoercivity is %v, want at least 0", t.Cocoercivity)
	}
	// Equal moduli may have been rounded apart.
	if bound := lipschitzOf(t); t.Monotonicity > bound*(1+math.Sqrt(t.Space.Roundoff())) {
		return fmt.Errorf("the modulus Monotonicity, %v, exceeds the Lipschitz constant %v", t.Monotonicity, bound)
	}
	return nil
}

func checkLinear[V any](t *Operator[V]) error {
	if t.Linear == nil {
		return nil
	}
	if err := t.Linear.Check(); err != nil {
		return err
	}
	if n := t.Space.Dim(); t.Apply == nil || t.Linear.Domain.Dim() != n || t.Linear.Range.Dim() != n {
		return errors.New("an operator with Linear needs Apply, and one space for both")
	}
	return nil
}

func checkModulus(name string, modulus float64) error {
	if !(modulus >= 0) || math.IsInf(modulus, 0) {
		return fmt.Errorf("the modulus %s is %v, want a finite number of at least 0", name, modulus)
	}
	return nil
}

func checkPositive(name string, x float64) error {
	if !(x > 0) || math.IsInf(x, 0) {
		return fmt.Errorf("the %s is %v, want a positive finite number", name, x)
	}
	return nil
}

// failure prefixes an error, if there is one, with the package and the rule.
func failure(rule string, err error) error {
	if rule != "" {
		err = about(rule, err)
	}
	return about("operator", err)
}

func about(subject string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", subject, err)
}

func absent[V any](t *Operator[V]) bool {
	return t.Space == nil && t.Apply == nil && t.Resolve == nil && t.Function == nil && t.Rule == nil
}

// jacobianOf returns the derivative of a T that evaluates, or nil.
func jacobianOf[V any](t *Operator[V]) derivative.Func[V] {
	if t.Apply == nil {
		return nil
	}
	return derivative.Of(t.Jacobian, t.Linear)
}

// lipschitzOf returns the least Lipschitz constant that the moduli imply: 0 for a
// constant T, and +Inf if there is none.
func lipschitzOf[V any](t *Operator[V]) float64 {
	return min(cmp.Or(t.Lipschitz, math.Inf(1)), 1/math.Abs(t.Cocoercivity))
}

// cocoercivityOf returns the largest modulus that the moduli imply.
func cocoercivityOf[V any](t *Operator[V]) float64 {
	switch bound := lipschitzOf(t); {
	case bound == 0 || t.Function != nil: // Baillon and Haddad
		return max(t.Cocoercivity, 1/bound)
	default:
		return max(t.Cocoercivity, t.Monotonicity/bound/bound)
	}
}

// setModuli records a Lipschitz constant, which may be +Inf, and the other two
// moduli, each improved by what the rest imply.
func setModuli[V any](t *Operator[V], lipschitz, cocoercivity, monotonicity float64) {
	if lipschitz == 0 {
		cocoercivity = math.Inf(1)
	}
	t.Lipschitz, t.Cocoercivity, t.Monotonicity = lipschitz, cocoercivity, monotonicity
	t.Cocoercivity = cocoercivityOf(t)
	if math.IsInf(lipschitz, 1) {
		t.Lipschitz = finiteOrZero(lipschitzOf(t))
	}
}

func finiteOrZero(x float64) float64 {
	if math.IsInf(x, 0) {
		return 0
	}
	return x
}
