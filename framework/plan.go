package framework

// A plan is a schedule at work.
type plan interface {
	// judge applies the schedule's stopping rule to the step just taken.
	// milestone says that the step ended a cycle of Framework 2.
	judge(seen *reading) (status Status, milestone bool)
	// proceed sets the point, and μ, for the next step.
	proceed() error
}

// An extrapolator is a plan that may start a step outside the domain of a term.
type extrapolator interface {
	// retreat moves the point to where the plain step would have started, and starts a new cycle
	// there. It reports false if that is where the point is.
	retreat() bool
}

func (r *run) newPlan() plan {
	switch r.settings.Schedule {
	case Static:
		r.mu = r.tolerance / r.settings.Bound // step 0 of Framework 2
		return &static{run: r}
	case Dynamic:
		r.mu = 1 / r.setting.Lambda // 𝒟 = λρ: step 0 of Framework 3
		return &dynamic{run: r}
	case Warm:
		r.mu = 1 / r.setting.Lambda
		return newWarm(r)
	case Halpern:
		return newHalpern(r)
	case Anderson:
		return newAnderson(r)
	case Accelerated:
		return newAccelerated(r)
	default:
		return plain{r}
	}
}

// stopWhenMet is the stopping rule of the schedules that have none of their own.
func (r *run) stopWhenMet(seen *reading) (status Status, milestone bool) {
	if r.meets(seen) {
		return Solved, false
	}
	return "", false
}

// plain is Framework 1, with the stopping rule that the paper leaves to it.
type plain struct{ run *run }

func (p plain) judge(seen *reading) (Status, bool) { return p.run.stopWhenMet(seen) }

func (p plain) proceed() error {
	p.run.continueAtNext()
	return nil
}
