package verify

import (
	"context"

	"github.com/nehpe/nehpe/framework"
)

// fewMoves is how often a Retune may move the point however late in a run.
const fewMoves = 100

// moves records the steps before which Retune moved the point. The theorems
// start afresh at each, so they say that a run converges only if the moves end.
type moves struct{ count, last int }

// persist reports whether the moves went on into the second half of the steps.
func (m moves) persist(steps int) bool { return m.count > fewMoves && 2*m.last > steps }

func (k *kit) failRetune(m moves, steps int) {
	k.fail(ruleRetune, "Retune moved the point %d times in %d steps, last before step %d; "+
		"each move starts a new cycle, so no theorem spans the run. State momentum as a summable error η instead", m.count, steps, m.last)
}

// checkRetune follows an unaudited run on a slow problem until the moves have ended.
func (t *trial) checkRetune(ctx context.Context) error {
	k, settings := t.kit, t.longSettings()
	instance, err := t.build()
	if err != nil {
		return err
	}
	if instance.Setting().Retune == nil {
		k.skip("the method has no Retune on the problems of the long runs", ruleRetune)
		return nil
	}
	// Momentum vanishes at the floor, so steps there say nothing. An error is left to
	// the audit, unless the moves explain it.
	settings.MaxSteps = patientRun
	k.schedule, k.record = settings.Schedule, framework.Record{}
	for now, err := range framework.Steps(ctx, instance, t.planted.Start, settings) {
		if err != nil || now.Step > max(longRun, 2*instance.moves.last) {
			break
		}
		if aboveFloor(&now.Record) {
			k.record = now.Record
		}
	}
	if steps := max(k.record.Step, instance.moves.last); instance.moves.persist(steps) {
		k.failRetune(instance.moves, steps)
	} else {
		k.pass(ruleRetune, 0)
	}
	return nil
}
