package job

import (
	"context"

	"github.com/nehpe/nehpe/framework"
)

// The numbers of steps between measurements. One costs about as much as a step of
// a splitting method, and next to nothing beside a step with an inner solver.
const (
	everyShortStep = 10
	everyLongStep  = 1
)

// A Posed is a method that was built for a problem, with its start and its
// measure. It may be run again, and then reads the start again.
//
// The measure returns the error of a point as a multiple of the largest that counts
// as solved. A run that has a Status ends by measuring the certificate's point, so
// a solver can read its answer from what it measured last.
type Posed interface {
	run(ctx context.Context, settings framework.Settings, diagnose Diagnosis) (framework.Summary, error)
}

type posed[V any] struct {
	instance framework.Instance[V]
	start    V
	measure  func(V) float64

	// The state of a run.
	diagnose Diagnosis
	distance float64
	status   framework.Status
}

// newPosed passes on err, which is that of the instance's constructor.
func newPosed[V any](instance framework.Instance[V], err error, start V, measure func(V) float64, every int) (Posed, error) {
	if err != nil {
		return nil, err
	}
	p := &posed[V]{start: start, measure: measure}
	p.instance = framework.WithGoal(instance, framework.Goal[V]{Every: every, Test: p.test})
	return p, nil
}

func (p *posed[V]) run(ctx context.Context, settings framework.Settings, diagnose Diagnosis) (framework.Summary, error) {
	p.diagnose, p.status = diagnose, ""
	result, err := framework.Solve(ctx, p.instance, p.start, settings)
	if result.Status != "" {
		p.measure(result.Point)
	}
	return result.Summary, err
}

func (p *posed[V]) test(c *framework.Candidate[V]) (float64, framework.Status) {
	if p.status == framework.Solved {
		// The engine asks again about the slack of its proof, on which the measure does not rest.
		return p.distance, p.status
	}
	switch p.distance = p.measure(c.Trial); {
	case p.distance <= 1:
		p.status = framework.Solved
	case p.diagnose != nil:
		p.status = p.diagnose(c.Residual)
	}
	return p.distance, p.status
}
