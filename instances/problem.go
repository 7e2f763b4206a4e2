package instances

import (
	"errors"
	"fmt"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
)

// ErrNotApplicable is wrapped by the error of a constructor whose problem is
// well formed, but lacks something that the method needs.
var ErrNotApplicable = errors.New("the method does not apply")

func inapplicable(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrNotApplicable, fmt.Sprintf(format, args...))
}

// named puts the method's name on a constructor's error.
func named(method string, err *error) {
	if *err != nil {
		*err = fmt.Errorf("instances: %s: %w", method, *err)
	}
}

// checkSetting refuses a value that is neither positive nor 0, the default.
func checkSetting(name string, value float64) error {
	if value < 0 || !numeric.Finite(value) {
		return fmt.Errorf("%s is %v; it must be finite and not negative", name, value)
	}
	return nil
}

// A promise gives an instance its Setting method.
type promise[V any] struct{ setting framework.Setting[V] }

func (p *promise[V]) Setting() framework.Setting[V] { return p.setting }

// euclideanSetting starts the setting of a Euclidean method that takes μ > 0.
func euclideanSetting[V any](p operator.Problem[V]) (framework.Setting[V], error) {
	if p == nil {
		return framework.Setting[V]{}, errors.New("no problem is given")
	}
	t, err := p.Operator()
	return framework.Setting[V]{Operator: t, Geometry: bregman.Euclidean(t.Space), Regularizes: true}, err
}

func present[V any](t operator.Operator[V]) bool { return t.Space != nil }

// isGradient reports whether t is the gradient of a convex function.
func isGradient[V any](t operator.Operator[V]) bool { return t.Function != nil && t.Apply != nil }

// evaluatedPart returns F + C, with the best constant that p knows for it in the
// norm of the space. It is absent if both are.
func evaluatedPart[V any](p operator.Inclusion[V]) (operator.Operator[V], error) {
	sum := p.Forward
	switch {
	case !present(p.Forward):
		sum = p.Smooth
	case present(p.Smooth):
		var err error
		if sum, err = operator.Sum(p.Forward, p.Smooth); err != nil {
			return sum, err
		}
	}
	if present(sum) && sum.Apply == nil {
		return sum, inapplicable("the Forward and Smooth terms need Apply, which for a function means a gradient")
	}
	if p.Geometry.Space == nil && p.Lipschitz > 0 && (sum.Lipschitz == 0 || p.Lipschitz < sum.Lipschitz) {
		sum.Lipschitz = p.Lipschitz
	}
	return sum, nil
}

// probe returns the fixed vector in general position, at length 1.
func probe[V any](s space.Space[V]) V {
	v := s.New()
	s.SetCoordinates(v, numeric.Probe(s.Dim()))
	if norm := space.Norm(s, v); norm > 0 {
		s.Combine(v, 1/norm, v, 0, v)
	}
	return v
}
