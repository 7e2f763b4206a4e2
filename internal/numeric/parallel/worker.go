package parallel

import (
	"sync"
	"sync/atomic"
	"time"
)

const (
	maxWorkers = 63

	// patience is how long a goroutine polls before it sleeps. Waking a thread
	// takes tens of microseconds, as long as a whole step of a mid-sized problem,
	// so a worker stays awake across the serial part between two forks.
	patience = 100 * time.Microsecond
)

var workers [maxWorkers]worker

// busy stands in a worker's slot while it runs a job.
var busy = new(job)

// A worker is a goroutine, started on first use, that helps one job at a time.
type worker struct {
	slot   atomic.Pointer[job] // nil when idle, else the job on offer, or busy
	asleep atomic.Bool
	wake   chan struct{}
	once   sync.Once
	_      [64]byte // keeps neighbours off this cache line
}

// offer gives j to the worker if it is idle.
func (w *worker) offer(j *job) bool {
	if !w.slot.CompareAndSwap(nil, j) {
		return false
	}
	w.once.Do(func() {
		w.wake = make(chan struct{}, 1)
		go w.serve()
	})
	if w.asleep.CompareAndSwap(true, false) {
		w.wake <- struct{}{}
	}
	return true
}

// retract takes back an offer, and reports whether it was in time.
func (w *worker) retract(j *job) bool { return w.slot.CompareAndSwap(j, nil) }

func (w *worker) serve() {
	for {
		if !spinUntil(func() bool { return w.slot.Load() != nil }) {
			w.sleep()
		}
		if j := w.slot.Load(); j != nil && w.slot.CompareAndSwap(j, busy) {
			j.help()
			w.slot.Store(nil)
			j.finished <- struct{}{}
		}
	}
}

func (w *worker) sleep() {
	w.asleep.Store(true)
	// An offer made just before the flag was set sent no signal.
	if w.slot.Load() != nil && w.asleep.CompareAndSwap(true, false) {
		return
	}
	<-w.wake
}

// spinUntil polls ready for at most patience, and returns its last answer. The
// count of rounds ends the loop where the clock is faked or coarse.
func spinUntil(ready func() bool) bool {
	const rounds, polls = 4096, 128
	start := time.Now()
	for range rounds {
		for range polls {
			if ready() {
				return true
			}
		}
		if time.Since(start) > patience {
			break
		}
	}
	return false
}
