package verify

import (
	"strings"
	"testing"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/internal/recast"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space/linear"
)

// The monitor is shown a plain run as an accelerated one. Their first two steps are the same.
func TestAStepWithoutItsMomentumIsNoticed(t *testing.T) {
	hessian, _ := linear.Diagonal([]float64{1, 0.1})
	gradient, _ := operator.Affine(hessian, nil)
	p := operator.Inclusion[[]float64]{Smooth: gradient}
	instance, err := instances.FISTA(p, instances.StepSettings{})
	if err != nil {
		t.Fatal(err)
	}
	known, err := newKnown(boxCase(Case[[]float64]{Problem: p, Start: []float64{1, 1}, Solution: []float64{0, 0}}))
	if err != nil {
		t.Fatal(err)
	}
	m, boxedInstance := &monitor{ledger: new(ledger), known: known}, recast.BoxInstance(instance)
	m.begin(boxedInstance.Setting(), framework.Settings{Schedule: framework.Accelerated})
	m.adopt(boxedInstance.Setting())
	for now, err := range framework.Steps(t.Context(), boxedInstance, known.Start, framework.Settings{Schedule: framework.Plain, MaxSteps: 3}) {
		if err != nil {
			t.Fatal(err)
		}
		m.record = now.Record
		m.step(now)
	}
	if f := m.report.Failure; f == nil || f.Rule != "potential" || f.Step != 3 || !strings.Contains(f.Detail, "the step began") {
		t.Errorf("the failure is %v", f)
	}
}
