package framework

import (
	"errors"
	"fmt"

	"github.com/nehpe/nehpe/internal/checker"
	"github.com/nehpe/nehpe/internal/numeric/coordinates"
)

// A term may be NaN outside the feasible set, as a price is for a negative quantity. That is no
// fault of the instance, so this file keeps it from being reported as one.

func notFinite(err error) bool {
	violation, violated := errors.AsType[*Violation](err)
	return violated && violation.Condition == Finite
}

// stayInside takes the error of a step. If an extrapolation led to a value that is not finite, it
// takes the plain step in its place. If the method itself left the domain, it says so.
func (r *run) stayInside(err error) error {
	if plan, extrapolates := r.plan.(extrapolator); notFinite(err) && extrapolates && plan.retreat() {
		err = r.takeStepRetuning()
	}
	if !notFinite(err) {
		return err
	}
	now := &r.current
	outside := checker.Outside(r.target.whole, r.setting.Lambda, coordinates.Of(r.space, now.Point), coordinates.Of(r.space, now.Trial))
	switch {
	case outside == "":
		return err
	case r.steps == 0 && checker.Outside(r.target.whole, r.setting.Lambda, r.plainAnchor) != "":
		return fmt.Errorf("framework: the starting point is not feasible: %s", outside)
	}
	return fmt.Errorf("framework: step %d: the method does not stay inside the feasible set: %s. "+
		"The instances korpelevich and mirror-prox evaluate only at feasible points", now.Step, outside)
}
