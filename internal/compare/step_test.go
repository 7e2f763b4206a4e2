package main

import (
	"fmt"
	"testing"
)

func TestTheBareLoopsTakeTheInstancesSteps(t *testing.T) {
	for _, err := range []error{tsengRace(30).checkSameUpdate(), admmRace(30).checkSameUpdate(), mirrorProxRace(30).checkSameUpdate()} {
		if err != nil {
			t.Error(err)
		}
	}
}

// BenchmarkChecked is for profiling the steps that the comparison times.
func BenchmarkChecked(b *testing.B) {
	for _, size := range stepSizes {
		benchmark(b, tsengRace(size.n), size.n, size.steps)
		benchmark(b, admmRace(size.n), size.n, size.steps)
		benchmark(b, mirrorProxRace(size.n), size.n, size.steps)
	}
}

func benchmark[V any](b *testing.B, r race[V], n, steps int) {
	b.Run(fmt.Sprintf("%s/%d", r.name, n), func(b *testing.B) {
		var times []float64
		for b.Loop() {
			seconds, _, err := r.timeChecked(steps)
			if err != nil {
				b.Fatal(err)
			}
			times = append(times, seconds)
		}
		b.ReportMetric(1e9*median(times), "ns/step")
	})
}
