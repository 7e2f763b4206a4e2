package instances

import (
	"errors"
	"fmt"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/boxed"
	"github.com/nehpe/nehpe/internal/recast"
	"github.com/nehpe/nehpe/operator"
)

// Build returns the registered method of that name as an instance for p.
func Build[Z any](name string, p operator.Problem[Z]) (framework.Instance[Z], error) {
	method, err := Lookup(name)
	if err != nil {
		return nil, err
	}
	return Instantiate(method, p)
}

// Instantiate returns a method, registered or not, as an instance for p. Its
// steps are checked against p's own T, whatever operator the method names.
func Instantiate[Z any](method Method, p operator.Problem[Z]) (framework.Instance[Z], error) {
	if err := method.check(); err != nil {
		return nil, err
	}
	t, err := operatorOf(p)
	if err != nil {
		return nil, err
	}
	switch {
	case method.Composite != nil:
		return construct(method.Name, "a Composite", method.Composite, p, t)
	case method.Constrained != nil:
		return construct(method.Name, "a Constrained", method.Constrained, p, t)
	}
	inclusion, err := p.AsInclusion()
	if err != nil {
		return nil, fmt.Errorf("instances: %s: %w: %w", method.Name, ErrNotApplicable, err)
	}
	return construct(method.Name, "an Inclusion", method.Inclusion, inclusion, t)
}

// Applicable returns the registered methods that can be built for p, sorted by
// name. It tries each constructor. The error reports a malformed problem.
func Applicable[Z any](p operator.Problem[Z]) ([]Method, error) {
	if _, err := operatorOf(p); err != nil {
		return nil, err
	}
	var applicable []Method
	for _, method := range Methods() {
		if _, err := Instantiate(method, p); err == nil {
			applicable = append(applicable, method)
		}
	}
	return applicable, nil
}

func operatorOf[Z any](p operator.Problem[Z]) (operator.Operator[Z], error) {
	if p == nil {
		return operator.Operator[Z]{}, errors.New("instances: no problem is given")
	}
	t, err := p.Operator()
	if err != nil {
		return t, fmt.Errorf("instances: %w", err)
	}
	return t, nil
}

// construct boxes p for a constructor that takes the form P on the vectors B.
func construct[Z, P, B any](
	name, formName string, constructor func(P) (framework.Instance[B], error), p operator.Problem[Z], t operator.Operator[Z],
) (framework.Instance[Z], error) {
	anyForm, anyLens := boxed.Problem(p)
	form, rightForm := anyForm.(P)
	lens, rightLens := anyLens.(boxed.Lens[Z, B])
	if !rightForm || !rightLens {
		return nil, fmt.Errorf("instances: %s: %w", name, inapplicable("it takes %s problem", formName))
	}
	inner, err := constructor(form)
	if err != nil {
		return nil, err
	}
	if inner == nil {
		return nil, fmt.Errorf("instances: the constructor of %s returned neither an instance nor an error", name)
	}
	// The method's own operators are left out: the caller's T is the whole problem.
	return recast.Instance(inner, lens, func(own *framework.Setting[B]) framework.Setting[Z] {
		setting := recast.Setting(own, t.Space, lens)
		setting.Operator = t
		return setting
	}), nil
}
