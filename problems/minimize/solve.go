package minimize

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/space"
)

// Settings control a solve. The zero value asks for the defaults.
//
// Tolerance is τ of the package comment. The default is 1e-7, or 1e-4 if a part is in float32.
// MaxSteps, TimeLimit and the Observer's numbering cover the whole solve.
type Settings struct {
	framework.Settings
	// Instance names a registered method. By default it is dradmm, with a penalty for each row,
	// if its linear system is cheap to solve; or else fista, chambolle-pock or condat-vu.
	Instance string
	// Start is a warm start, such as an earlier Result's Resume.
	Start Start
}

// A Start is a guess of x and of each term's multiplier, in the coordinates of their spaces.
// For a []float64 those are the vector itself. A nil part is zero.
type Start struct {
	X           []float64
	Multipliers [][]float64
}

// A Result is the outcome of a solve. Its vectors belong to the caller.
type Result[V any] struct {
	Report
	// X is the answer, or after a limit the nearest to one. Where a term applies to x itself, X
	// comes from a prox: of the term that leaves the most constraints met, and then the most zeros,
	// or else of the first. For an unbounded problem X is feasible.
	X V
	// Ray is a direction from X along which the objective falls without end, if the Status is
	// Unbounded. Otherwise it is the zero value.
	Ray V
}

// A Report is the part of a [Result] that does not depend on the type of x.
type Report struct {
	// Summary counts the steps of all runs. Its Certificate is that of the step that gave the
	// answer, for the inclusion as it was split and scaled.
	framework.Summary
	// Instance is the method that ran. Splitting says in words how it treated each term.
	Instance, Splitting string

	// Objective is the sum of the terms' Values: +Inf for an infeasible problem, and −Inf for an
	// unbounded one.
	Objective float64
	// Gap is a duality gap: no point has an objective below Objective − Gap. It is +Inf if the
	// conjugates give none, as is usual when x is bounded by cones and equations alone.
	Gap float64
	// PrimalResidual and DualResidual are the least tolerances that the answer meets in the first
	// and second tests of the package comment.
	PrimalResidual, DualResidual float64
	// Terms are in the order of the summands.
	Terms []TermReport
	// Resume starts a solve of a similar problem from this answer.
	Resume Start
}

// A TermReport is the state of one term f(Kx) at the answer.
type TermReport struct {
	// Value is f(Kx), or if there is a Violation, f at the nearby point of its domain.
	Value float64
	// Violation is the distance from Kx to that point, or 0 if Kx is in the domain.
	Violation float64
	// Multiplier is a subgradient v of f near Kx, in the coordinates of its space; the K*v sum to
	// nearly 0. For an infeasible problem the multipliers are a ray that proves it: the K*v sum to
	// 0, while the suprema of ⟨v, ·⟩ over the terms' domains have a negative sum.
	Multiplier []float64
}

// Solve minimizes the sum. It first tests each part briefly against its laws, as package
// verify does at length; a quadratic is tested by its gradient alone. The time limit and the
// context cover the set-up too, but do not interrupt a factorization.
//
// A limit, a done context and a problem with no solution are not errors: the Status tells.
// The error reports bad input, with the zero Status, or is that of [framework.Solve].
func Solve[V any](ctx context.Context, settings Settings, summands ...Summand[V]) (result Result[V], err error) {
	began := time.Now()
	if len(summands) == 0 {
		return result, errors.New("minimize: no term is given")
	}
	domain, parts := summands[0].domain, make([]part, len(summands))
	for i, s := range summands {
		if parts[i] = s.part; s.err == nil && s.domain == nil {
			s.err = errors.New("it is the zero Summand")
		}
		if s.err == nil {
			s.err = about("its x is not that of term 1", space.CheckSame(domain, s.domain))
		}
		if s.err != nil {
			return result, fmt.Errorf("minimize: term %d: %w", i+1, s.err)
		}
	}
	end, err := solve(ctx, settings, parts, began)
	if err = about("minimize", err); end.Status == "" {
		return result, err
	}
	result.Report, result.X = end.Report, domain.New()
	domain.SetCoordinates(result.X, end.Resume.X)
	for i, s := range summands {
		if s.clamp != nil && end.Terms[i].Violation == 0 { // coordinates may round a bound
			s.clamp(result.X, result.X)
		}
	}
	if end.ray != nil {
		result.Ray = domain.New()
		domain.SetCoordinates(result.Ray, end.ray)
	}
	return result, err
}

// about says what an error is about, unless it is nil.
func about(subject string, err error) error {
	if err != nil {
		return fmt.Errorf("%s: %w", subject, err)
	}
	return nil
}
