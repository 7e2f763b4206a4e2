package minimize

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/problems/internal/job"
)

// A splitting poses the sum as 0 ∈ C(x) + A(x) + K*B(Kx): C is the gradient of the smooth
// terms, A the subdifferential of one term of x itself, and B that of the stack of the rest.
type splitting struct {
	*problem
	smooth, backward, outer []*term
}

// split evaluates the terms for which byGradient holds, and those with no prox.
func (p *problem) split(byGradient func(*term) bool) splitting {
	s := splitting{problem: p}
	for _, t := range p.terms {
		switch {
		case t.f.Prox == nil || t.smooth() && byGradient(t):
			s.smooth = append(s.smooth, t)
		case t.direct() && s.backward == nil:
			s.backward = []*term{t}
		default:
			s.outer = append(s.outer, t)
		}
	}
	return s
}

func always(*term) bool { return true }
func never(*term) bool  { return false }

// costlyProx reports whether the prox of a term takes a linear solve.
func costlyProx(t *term) bool { return t.quadratic() && !t.isotropic() }

// method returns the best one for a splitting.
func (s splitting) method() string {
	switch {
	case s.outer == nil:
		return job.FISTA
	case s.smooth == nil:
		return job.ChambollePock
	}
	return job.CondatVu
}

// poseSplit builds a method on the first splitting that it applies to.
func (p *problem) poseSplit(method job.Method, start vector, measure func(vector) float64) (posed job.Posed, description string, err error) {
	rules := []func(*term) bool{costlyProx, never}
	if method.Form == job.InclusionForm {
		rules = []func(*term) bool{always}
	}
	for _, byGradient := range rules {
		s := p.split(byGradient)
		if posed, err = s.pose(method, start, measure); !errors.Is(err, job.ErrNotApplicable) {
			return posed, describe(use{"by gradient", s.smooth}, use{"by prox", slices.Concat(s.backward, s.outer)}), err
		}
	}
	return nil, "", err
}

func (s splitting) pose(method job.Method, start vector, measure func(vector) float64) (job.Posed, error) {
	if s.outer == nil && method.Form == job.CompositeForm {
		s.backward, s.outer = nil, s.backward
	}
	for _, t := range s.terms {
		t.implied = slices.Contains(s.backward, t)
	}
	var c job.Composite
	var errs [3]error
	if s.smooth != nil {
		c.Smooth, errs[0] = operator.Subdifferential(s.smoothSum(s.smooth))
	}
	if s.backward != nil {
		c.Backward, errs[1] = operator.Subdifferential(s.stack(s.backward).function(false))
	}
	if s.outer == nil && method.Form == job.InclusionForm {
		if err := cmp.Or(errs[:]...); err != nil {
			return nil, err
		}
		return job.Inclusion{Smooth: c.Smooth, Backward: c.Backward}.Pose(method.Name, start, measure)
	}
	outer := s.stack(s.outer)
	c.Outer, errs[2] = operator.Subdifferential(outer.function(false))
	if len(s.outer) != 1 || !s.outer[0].direct() {
		c.Map = outer.linearMap()
	}
	if err := cmp.Or(errs[:]...); err != nil {
		return nil, err
	}
	return c.Pose(method.Name, job.Pair{First: start, Second: outer.multipliers(1)}, func(z job.Pair) float64 {
		outer.setMultipliers(1, z.Second)
		return measure(z.First)
	})
}

// A use is a way in which a method treats some terms.
type use struct {
	how   string
	terms []*term
}

// describe returns words such as "term 1 by gradient; terms 2, 3 by prox".
func describe(uses ...use) string {
	var clauses []string
	for _, u := range uses {
		numbers := make([]string, len(u.terms))
		for i, t := range slices.SortedFunc(slices.Values(u.terms), func(a, b *term) int { return a.number - b.number }) {
			numbers[i] = fmt.Sprint(t.number)
		}
		switch len(numbers) {
		case 0:
		case 1:
			clauses = append(clauses, "term "+numbers[0]+" "+u.how)
		default:
			clauses = append(clauses, "terms "+strings.Join(numbers, ", ")+" "+u.how)
		}
	}
	return strings.Join(clauses, "; ")
}
