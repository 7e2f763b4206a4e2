package parallel

import (
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

func withProcs(t *testing.T, procs int) {
	previous := runtime.GOMAXPROCS(procs)
	t.Cleanup(func() { runtime.GOMAXPROCS(previous) })
	if runtime.GOMAXPROCS(0) != procs {
		t.Skip("this platform has one thread")
	}
}

func TestEveryChunkRunsOnceWhenNestedAndConcurrent(t *testing.T) {
	for _, procs := range []int{1, 2, 7} {
		t.Run(fmt.Sprint("procs=", procs), func(t *testing.T) {
			withProcs(t, procs)
			var callers sync.WaitGroup
			for range 4 {
				callers.Go(func() {
					for round := range 300 {
						outer, inner := round%7, round%11
						counts := make([]int, outer*inner)
						For(outer, func(i int) { For(inner, func(j int) { counts[i*inner+j]++ }) })
						for chunk, count := range counts {
							if count != 1 {
								t.Errorf("chunk %d of %d×%d ran %d times", chunk, outer, inner, count)
							}
						}
					}
				})
			}
			callers.Wait()
		})
	}
}

// meeting returns a body for two chunks that returns only if they run at once.
func meeting(then func(chunk int)) func(int) {
	meet := make(chan struct{})
	return func(chunk int) {
		if chunk == 0 {
			meet <- struct{}{}
		} else {
			<-meet
		}
		then(chunk)
	}
}

func TestWorkersSleepAndWake(t *testing.T) {
	withProcs(t, 2)
	for range 20 {
		For(2, meeting(func(int) {}))
		for !workers[0].asleep.Load() {
			time.Sleep(patience)
		}
	}
}

func TestPanicReachesTheCallerAfterTheJoin(t *testing.T) {
	withProcs(t, 2)
	for culprit := range 2 {
		var otherFinished atomic.Bool
		func() {
			defer func() {
				if r := recover(); r != "broken" || !otherFinished.Load() {
					t.Errorf("chunk %d: recovered %v, other chunk finished: %t", culprit, r, otherFinished.Load())
				}
			}()
			For(2, meeting(func(chunk int) {
				if chunk == culprit {
					panic("broken")
				}
				time.Sleep(time.Millisecond)
				otherFinished.Store(true)
			}))
		}()
	}
}

// testing.AllocsPerRun would set GOMAXPROCS to 1, and miss the parallel path.
func TestForDoesNotAllocate(t *testing.T) {
	withProcs(t, 2)
	const runs = 1000
	body := func(int) {}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for range runs {
		For(8, body)
	}
	runtime.ReadMemStats(&after)
	// The first call, and the runtime when it starts a thread, may allocate.
	if count := after.Mallocs - before.Mallocs; count > runs/10 {
		t.Errorf("%d allocations in %d calls", count, runs)
	}
}

func TestSpansTileTheRange(t *testing.T) {
	for n := range 30 {
		for chunks := 1; chunks < 9; chunks++ {
			end := 0
			for chunk := range chunks {
				from, to := Span(n, chunks, chunk)
				if size := to - from; from != end || size < n/chunks || size > n/chunks+1 {
					t.Fatalf("Span(%d, %d, %d) = %d, %d", n, chunks, chunk, from, to)
				}
				end = to
			}
			if end != n {
				t.Fatalf("%d chunks of %d end at %d", chunks, n, end)
			}
		}
	}
}

func BenchmarkFor(b *testing.B) {
	for _, work := range []int{0, 1000, 10_000} {
		b.Run(fmt.Sprint("work=", work), func(b *testing.B) {
			var results [8]float64
			body := func(chunk int) {
				x := 1.0
				for range work {
					x = x*0.5 + 1
				}
				results[chunk] = x
			}
			for b.Loop() {
				For(len(results), body)
			}
		})
	}
}
