// Package witness finds a small problem on which the engine reports what the prover suspects.
//
// The facts that a proof uses are necessary for an operator through some pairs to exist, but not
// always enough. So a failed proof accuses nobody: only a run does.
package witness

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/internal/boxed"
	"github.com/nehpe/nehpe/internal/laws"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space/linear"
	"github.com/nehpe/nehpe/verify/internal/draw"
	"github.com/nehpe/nehpe/verify/internal/pattern"
	"github.com/nehpe/nehpe/verify/internal/tape"
)

type vector = [2]float64

// A Problem is one of a case, in the plane and with affine terms, and the first steps of a run on it.
type Problem struct {
	tape.Case
	Steps    int
	matrices [pattern.Slots]matrix
	// offsets has a point of the set for a normal cone.
	offsets [pattern.Slots]vector
	start   [pattern.Spaces]vector
	target  vector
}

// A Counterexample is a problem, with what the engine reported on it.
type Counterexample struct {
	Problem
	Violation *framework.Violation
}

// Ordinary returns a problem in general position.
func Ordinary(c tape.Case) Problem {
	p := Problem{Case: c, Steps: 3, start: [pattern.Spaces]vector{{1, -2}, {0.5, 3}, {-1, -0.25}}, target: vector{2, 1}}
	for slot, term := range c.Terms {
		p.matrices[slot], p.offsets[slot] = member(term, knobs{0.8, 0.3, 0.1 * float64(slot+1)}, 1), vector{float64(slot) - 1.5, 0.75}
	}
	return p
}

func (p Problem) parts() (whole pattern.Problem, err error) {
	whole = pattern.Problem{Pattern: p.Pattern, Target: p.target[:]}
	for slot := range pattern.Slots {
		m, offset := p.matrices[slot], p.offsets[slot]
		switch p.Terms[slot].Kind {
		case pattern.Absent:
		case pattern.Cone:
			whole.Operators[slot], err = cone(m, offset)
		default:
			var k linear.Map[[]float64, []float64]
			if k, err = linear.Dense[float64](mat.NewDense(2, 2, append(m[0][:], m[1][:]...))); slot >= pattern.Map {
				k.GramSolve = m.solveGram
				whole.Maps[slot] = k
			} else if err == nil {
				whole.Operators[slot], err = operator.Affine(k, offset[:])
			}
		}
		if err != nil {
			break
		}
	}
	return whole, err
}

func cone(directions matrix, at vector) (operator.Operator[[]float64], error) {
	lower, upper := at, at
	for i := range at {
		if directions[i][i] != 0 {
			lower[i], upper[i] = math.Inf(-1), math.Inf(1)
		}
	}
	set, err := convex.Box(lower[:], upper[:])
	if err != nil {
		return operator.Operator[[]float64]{}, err
	}
	return operator.NormalCone(set)
}

// informed is an instance that is checked against all that is known of its T.
type informed struct {
	framework.Instance[boxed.Vector]
	whole operator.Operator[boxed.Vector]
}

func (i informed) Setting() framework.Setting[boxed.Vector] {
	setting := i.Instance.Setting()
	setting.Operator = i.whole
	return setting
}

// instantiate shows the method only what the pattern declares, so that it takes the step that was
// recorded. The engine sees the matrices, with which it decides an inclusion exactly.
func (p Problem) instantiate(method instances.Method) (framework.Instance[boxed.Vector], error) {
	parts, err := p.parts()
	if err != nil {
		return nil, err
	}
	whole, err := parts.Pose().Operator()
	if err != nil {
		return nil, err
	}
	instance, err := parts.Declared().Pose().Instantiate(method)
	return informed{instance, whole}, err
}

// tiny is a tolerance that does not end a run.
const tiny = 0x1p-100

// Schedule returns one that keeps μ as it is.
func (p Problem) Schedule() framework.Schedule {
	if p.Mu > 0 {
		return framework.Static
	}
	return framework.Plain
}

// Run has the engine take the steps, and audit them. The error is the engine's or the constructor's.
func (p Problem) Run(ctx context.Context, method instances.Method) error {
	return p.run(ctx, method, true, nil)
}

// Vet is a quick test that the engine takes the method's setting and its steps, and that its
// geometry obeys its laws.
func (p Problem) Vet(ctx context.Context, method instances.Method) error {
	return p.run(ctx, method, false, func(instance framework.Instance[boxed.Vector]) error {
		return laws.Geometry(instance.Setting().Geometry, 0, 2)
	})
}

func (p Problem) run(ctx context.Context, method instances.Method, audit bool, then func(framework.Instance[boxed.Vector]) error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	instance, err := p.instantiate(method)
	if err != nil {
		return err
	}
	settings := framework.Settings{Schedule: p.Schedule(), Tolerance: tiny, MaxSteps: p.Steps, Audit: audit}
	if p.Mu > 0 {
		settings.Tolerance, settings.Bound = p.Mu*tiny, tiny
	}
	start := make([][]float64, len(p.Parts()))
	for i := range start {
		start[i] = p.start[i][:]
	}
	if _, err = framework.Solve(ctx, instance, pattern.Join(start), settings); err != nil || then == nil {
		return err
	}
	return then(instance)
}

// Refute returns p as a counterexample, if the engine blames a step on it.
func (p Problem) Refute(ctx context.Context, method instances.Method) *Counterexample {
	return p.refute(ctx, method, true, func(v *framework.Violation) bool {
		return v.Condition != framework.Modulus && v.Condition != framework.Laws
	})
}

func (p Problem) refute(ctx context.Context, method instances.Method, audit bool, counts func(*framework.Violation) bool) *Counterexample {
	for slot, term := range p.Terms {
		if !belongs(term, p.matrices[slot]) {
			return nil
		}
	}
	violation, violated := errors.AsType[*framework.Violation](p.run(ctx, method, audit, nil))
	if !violated || !counts(violation) {
		return nil
	}
	p.Steps = violation.Step
	return &Counterexample{p, violation}
}

// String gives all the numbers of the problem and of its run.
func (p Problem) String() string {
	lines := []string{p.Pattern.String()}
	for slot := range pattern.Slots {
		name, m, offset, letter := p.Name(slot), p.matrices[slot], p.offsets[slot], p.Parts()[min(p.Part(slot), len(p.Parts())-1)]
		if p.Form == draw.Composite && slot == pattern.Outer {
			letter = "y"
		}
		switch p.Terms[slot].Kind {
		case pattern.Absent:
		case pattern.Linear:
			lines = append(lines, fmt.Sprintf("%s = %v", name, m))
		case pattern.Cone:
			lines = append(lines, fmt.Sprintf("%s is the normal cone of %v + the range of %v", name, offset, m))
		default:
			lines = append(lines, fmt.Sprintf("%s(%s) = %v·%s + %v", name, letter, m, letter, offset))
		}
	}
	if p.Form == draw.Constrained {
		lines = append(lines, fmt.Sprintf("c = %v", p.target))
	}
	var start []string
	for i, letter := range p.Parts() {
		start = append(start, fmt.Sprintf("%s₀ = %v", letter, p.start[i]))
	}
	return strings.Join(append(lines, fmt.Sprintf("%s, μ = %v", strings.Join(start, ", "), p.Mu)), "\n")
}
