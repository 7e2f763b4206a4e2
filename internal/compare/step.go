package main

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/numeric/maxnorm"
)

// warmUp steps come before the timed ones.
const warmUp = 5

var stepSizes = []struct{ n, steps int }{{10_000, 200}, {10, 20_000}}

// A race is one update, through the engine and as a bare loop on the same kernels.
type race[V any] struct {
	name     string
	instance framework.Instance[V]
	start    V
	// bare takes one step in place.
	bare func(z V)
}

func compareSteps() error {
	for _, size := range stepSizes {
		if err := compareStepsAt(size.n, size.steps); err != nil {
			return err
		}
	}
	// The cost of checking long vectors depends on the number of cores.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	return compareStepsAt(stepSizes[0].n, stepSizes[0].steps)
}

func compareStepsAt(n, steps int) error {
	return errors.Join(tsengRace(n).compare(n, steps), admmRace(n).compare(n, steps), mirrorProxRace(n).compare(n, steps))
}

// compare alternates the two loops, so that a drift of the machine meets both.
func (r race[V]) compare(n, steps int) error {
	var checked, bare, allocations []float64
	for range 3 * *runs {
		seconds, allocated, err := r.timeChecked(steps)
		if err != nil {
			return err
		}
		checked, allocations, bare = append(checked, seconds), append(allocations, allocated), append(bare, r.timeBare(steps))
	}
	printRow(fmt.Sprintf("a checked step of %s, n = %d, GOMAXPROCS=%d", r.name, n, runtime.GOMAXPROCS(0)),
		median(checked), "a bare loop", median(bare), fmt.Sprintf("%.0f allocations in %d steps", median(allocations), steps))
	return r.checkSameUpdate()
}

func (r race[V]) timeChecked(steps int) (seconds, allocations float64, err error) {
	var began time.Time
	var before, after runtime.MemStats
	last := warmUp + steps
	result, err := framework.Solve(context.Background(), r.instance, r.start, framework.Settings{
		Schedule: framework.Plain, Tolerance: 1e-100, MaxSteps: last,
		Observer: func(record framework.Record) {
			switch record.Step {
			case warmUp:
				runtime.ReadMemStats(&before)
				began = time.Now()
			case last:
				seconds = time.Since(began).Seconds() / float64(steps)
				runtime.ReadMemStats(&after)
			}
		},
	})
	if err == nil && result.Verified != last {
		err = fmt.Errorf("%s: only %d of %d steps were verified", r.name, result.Verified, last)
	}
	return seconds, float64(after.Mallocs - before.Mallocs), err
}

func (r race[V]) timeBare(steps int) float64 {
	s := r.instance.Setting().Operator.Space
	z := s.New()
	s.Copy(z, r.start)
	for range warmUp {
		r.bare(z)
	}
	began := time.Now()
	for range steps {
		r.bare(z)
	}
	return time.Since(began).Seconds() / float64(steps)
}

// checkSameUpdate makes sure that the bare loop does the instance's work.
func (r race[V]) checkSameUpdate() error {
	s := r.instance.Setting().Operator.Space
	z, got, want := s.New(), make([]float64, s.Dim()), make([]float64, s.Dim())
	s.Copy(z, r.start)
	for it, err := range framework.Steps(context.Background(), r.instance, r.start, framework.Settings{Schedule: framework.Plain, MaxSteps: 10}) {
		if err != nil {
			return err
		}
		r.bare(z)
		s.Coordinates(got, z)
		s.Coordinates(want, it.Next)
		if distance := maxnorm.Distance(got, want); !(distance <= 1e-12) {
			return fmt.Errorf("%s: the bare loop is %g away at step %d", r.name, distance, it.Step)
		}
	}
	return nil
}

// compareGrowth sets a step of Tseng's method at n = 10⁶ beside one at 10⁵.
func compareGrowth() error {
	var seconds, bytes [2]float64
	for i, n := range []int{100_000, 1_000_000} {
		empty := liveBytes()
		r := tsengRace(n)
		for _, err := range framework.Steps(context.Background(), r.instance, r.start, framework.Settings{Schedule: framework.Plain}) {
			if err != nil {
				return err
			}
			bytes[i] = liveBytes() - empty
			break
		}
		times := make([]float64, *runs)
		for run := range times {
			var err error
			if times[run], _, err = r.timeChecked(10); err != nil {
				return err
			}
		}
		seconds[i] = median(times)
	}
	printRow("a checked step of Tseng, n = 10⁶", seconds[1], "n = 10⁵", seconds[0],
		fmt.Sprintf("memory %.0f MB, %.1f times", bytes[1]/1e6, bytes[1]/bytes[0]))
	return nil
}

func liveBytes() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // the second empties the pools
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}
