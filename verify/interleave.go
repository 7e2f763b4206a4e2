package verify

import (
	"context"
	"sync"
	"time"

	"github.com/nehpe/nehpe/framework"
)

const (
	interleavedRun = 4
	// intrusions limits the steps of the second instance during one of the first.
	intrusions = 100
	// lockWait is how long a step of the second instance is waited for. Only one that
	// needs a lock which the first holds takes so long.
	lockWait = time.Second
)

// interleave requires that a run takes the same steps alone as it does with a second
// instance stepping around every operation of its space, inside its Step and
// between. That finds whatever two instances share, however briefly it is live. Each
// has a problem of its own, since a problem holds scratch space too.
func (t *trial) interleave(ctx context.Context) {
	r, k := &t.recipe, t.kit
	var second *intruder
	watched := r.drawer(nil)
	watched.Watch = func() { second.step() }
	run := func(other planted) (trace []mark, err error) {
		watched.Source = r.tape.Play()
		own := plant(watched, r.shape, r.dim)
		first, err := own.instantiate(k.method)
		if err != nil {
			return nil, err
		}
		settings := framework.Settings{Schedule: r.only, Tolerance: unreachable, MaxSteps: interleavedRun}
		if first.Setting().Serves(r.only) != nil {
			settings.Schedule = framework.Plain
		}
		k.schedule, k.record = settings.Schedule, framework.Record{}
		if other.instantiate != nil {
			second = t.newIntruder(ctx, other, settings.Schedule)
			defer func() {
				if second.stop() {
					k.lockouts++
				}
				second = nil
			}()
		}
		for now, err := range framework.Steps(ctx, first, own.Start, settings) {
			if err != nil {
				return trace, err
			}
			k.record, trace = now.Record, append(trace, t.mark(now))
			second.renew()
		}
		return trace, nil
	}

	alone, err := run(planted{})
	if err != nil {
		k.explain(err)
		return
	}
	for _, other := range t.companions() {
		var together []mark
		func() {
			defer k.catchAs(ruleIndependent)
			together, err = run(other)
		}()
		if ctx.Err() != nil || k.failed() || !t.sameRun(alone, together, err) {
			return
		}
		k.report.Steps += len(together)
		k.pass(ruleIndependent, 0)
	}
}

func (t *trial) sameRun(alone, together []mark, err error) bool {
	const advice = "while a second instance ran on another problem; look for a package variable"
	k := t.kit
	for i, got := range together[:min(len(together), len(alone))] {
		if !alone[i].equal(got) {
			k.record = got.Record
			k.fail(ruleIndependent, "it took another step %s", advice).Diff = alone[i].diff(got)
			return false
		}
	}
	if err != nil {
		k.record.Step = len(together) + 1
		k.fail(ruleIndependent, "it broke down %s:\n%v", advice, err).cause = err
	}
	return err == nil
}

// companions returns the problems of the second instance: a copy of the first's from
// another start, for what is shared within one dimension; and a larger one, for what a
// constructor sizes or sets.
func (t *trial) companions() []planted {
	r := &t.recipe
	twin := plant(r.drawer(r.tape.Play()), r.shape, r.dim)
	t.known.space.Combine(twin.Start, 0.75, twin.Start, 0.25, twin.Solution)
	return []planted{twin, plant(r.drawer(r.tape.Play()), r.shape, r.dim+1)}
}

// newIntruder returns nil if the constructor refuses the problem.
func (t *trial) newIntruder(ctx context.Context, p planted, schedule framework.Schedule) *intruder {
	instance, err := p.instantiate(t.kit.method)
	if err != nil {
		return nil
	}
	if instance.Setting().Serves(schedule) != nil {
		schedule = framework.Plain
	}
	quota := intrusions
	if t.kit.lockouts > 1 { // it would only wait again, so it steps between the first's steps
		quota = 0
	}
	return startIntruder(quota, func(pause func() bool) {
		settings := framework.Settings{Schedule: schedule, Tolerance: unreachable, MaxSteps: shortRun}
		for _, err := range framework.Steps(ctx, instance, p.Start, settings) {
			if !pause() || err != nil { // it is the first instance that is on trial
				return
			}
		}
	})
}

// An intruder repeats a run, one step for each request. The caller waits for each,
// so the order is fixed; the run has a goroutine only so that a method which guards what
// it shares by a lock cannot hang the kit. A nil intruder does nothing.
type intruder struct {
	sync.Mutex     // a method may use its space from several goroutines
	request, taken chan struct{}
	quota, left    int // steps during one of the first instance
	blocked        bool
}

// startIntruder takes a run that calls pause after each step, and ends if that is false.
func startIntruder(quota int, run func(pause func() bool)) *intruder {
	in := &intruder{request: make(chan struct{}), taken: make(chan struct{}, 1), quota: quota, left: quota}
	go func() {
		defer close(in.taken)
		_, open := <-in.request
		pause := func() bool {
			in.taken <- struct{}{}
			_, open = <-in.request
			return open
		}
		for open {
			func() {
				defer func() {
					if recover() != nil { // as for an error, the run starts again
						pause()
					}
				}()
				run(pause)
			}()
		}
	}()
	return in
}

func (in *intruder) step() {
	if in == nil {
		return
	}
	in.Lock()
	defer in.Unlock()
	if in.blocked || in.left == 0 {
		return
	}
	in.left--
	in.request <- struct{}{}
	select {
	case <-in.taken:
	case <-time.After(lockWait):
		in.blocked = true
	}
}

// renew takes a step, and allows as many again. The first instance is between steps.
func (in *intruder) renew() {
	if in != nil {
		in.left = in.quota + 1
		in.step()
	}
}

// stop ends the goroutine, and reports whether it was ever blocked.
func (in *intruder) stop() (blocked bool) {
	if in == nil {
		return false
	}
	close(in.request)
	for open := true; open; {
		_, open = <-in.taken
	}
	return in.blocked
}
