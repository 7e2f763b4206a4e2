package convex

import (
	"errors"
	"fmt"
	"math"

	"golang.org/x/exp/constraints"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/space"
)

// refuse returns the first of the errors, as that of the named constructor.
func refuse(name string, errs ...error) error {
	if err := first(errs...); err != nil {
		return fmt.Errorf("convex: %s: %w", name, err)
	}
	return nil
}

func first(errs ...error) error {
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}

func finite(name string, x float64) error {
	if !numeric.Finite(x) {
		return fmt.Errorf("%s is %v", name, x)
	}
	return nil
}

func nonNegative(name string, x float64) error {
	if x < 0 {
		return fmt.Errorf("%s %v is negative", name, x)
	}
	return finite(name, x)
}

func positive(name string, x float64) error {
	if x <= 0 {
		return fmt.Errorf("%s %v is not positive", name, x)
	}
	return finite(name, x)
}

func atLeast(name string, n, least int) error {
	if n < least {
		return fmt.Errorf("%s %d is less than %d", name, n, least)
	}
	return nil
}

// countable reports sizes whose product is too large for an int.
func countable(rows, cols int) error {
	if cols > 0 && rows > math.MaxInt/cols {
		return fmt.Errorf("the size %d × %d overflows", rows, cols)
	}
	return nil
}

// interval reports bounds that hold no real number.
func interval(lower, upper float64) error {
	if !(lower <= upper) || math.IsInf(lower, 1) || math.IsInf(upper, -1) {
		return fmt.Errorf("the interval [%v, %v] is empty", lower, upper)
	}
	return nil
}

// each applies a check to every entry of x.
func each[F constraints.Float](name string, x []F, check func(string, float64) error) error {
	for i, xi := range x {
		if err := check(name, float64(xi)); err != nil {
			return fmt.Errorf("entry %d: %w", i, err)
		}
	}
	return nil
}

func given[V any](s space.Space[V]) error {
	if s == nil {
		return errors.New("no space is given")
	}
	if err := s.Check(s.New()); err != nil {
		return fmt.Errorf("the space refuses its own zero: %w", err)
	}
	return nil
}

func vector[V any](s space.Space[V], name string, x V) error {
	if err := space.CheckFinite(s, x); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

func hasProx[V any](f Function[V]) error {
	if f.Prox == nil {
		return errors.New("the function has no Prox")
	}
	return nil
}
