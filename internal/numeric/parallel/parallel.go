// Package parallel is a fork-join over numbered chunks of work.
//
// The caller fixes the chunks from the size of the problem alone, keeps one
// partial result a chunk and adds them in order. Its answer then has the same
// bits whichever goroutine ran each chunk, and so for any GOMAXPROCS.
package parallel

import (
	"runtime"
	"sync/atomic"
)

// For calls body(0), …, body(chunks−1), each once, on the calling goroutine and
// any idle workers, and returns when all have returned. If a call panics, For
// panics with the same value once the others have stopped.
//
// For may be nested and called from many goroutines. It allocates nothing, but
// body escapes: build the closure once and keep it.
func For(chunks int, body func(chunk int)) {
	helpers := 0
	if chunks > 1 {
		helpers = min(chunks, runtime.GOMAXPROCS(0), maxWorkers+1) - 1
	}
	if helpers == 0 {
		for chunk := range chunks {
			body(chunk)
		}
		return
	}
	j := jobs.Get()
	j.start(chunks, body)
	for i := range helpers {
		if workers[i].offer(j) {
			j.offered = append(j.offered, &workers[i])
		}
	}
	defer j.join()
	for j.runOne(false) {
	}
}

// Span returns the bounds of one of the nearly equal chunks of [0, n).
func Span(n, chunks, chunk int) (from, to int) {
	size, extra := n/chunks, n%chunks
	return chunk*size + min(chunk, extra), (chunk+1)*size + min(chunk+1, extra)
}

var jobs Pool[job]

// A job is one call of For. The caller takes chunks from the front and workers
// from the back, so that in repeated calls each core meets the data that it
// has in its cache.
type job struct {
	body    func(int)
	chunks  int
	offered []*worker

	left        atomic.Int64 // chunks that nobody has claimed
	front, back atomic.Int64 // chunks claimed from each end
	failure     atomic.Pointer[any]
	finished    chan struct{} // one token from each worker that took the job
}

func (j *job) start(chunks int, body func(int)) {
	if j.finished == nil {
		j.finished = make(chan struct{}, maxWorkers)
	}
	j.body, j.chunks = body, chunks
	j.front.Store(0)
	j.back.Store(0)
	j.left.Store(int64(chunks))
}

// runOne claims and runs a chunk, and reports whether there was one.
func (j *job) runOne(fromBack bool) bool {
	switch {
	case j.left.Add(-1) < 0:
		return false
	case fromBack:
		j.body(j.chunks - int(j.back.Add(1)))
	default:
		j.body(int(j.front.Add(1)) - 1)
	}
	return true
}

// help is a worker's share of the job.
func (j *job) help() {
	defer func() {
		if r := recover(); r != nil {
			failure := r // only this copy escapes
			j.failure.CompareAndSwap(nil, &failure)
			j.left.Store(0)
		}
	}()
	for j.runOne(true) {
	}
}

// join waits for the workers that took the job, but not for any still waking.
func (j *job) join() {
	j.left.Store(0) // matters only if the caller's chunk panicked
	for _, w := range j.offered {
		if !w.retract(j) {
			spinUntil(func() bool { return len(j.finished) > 0 })
			<-j.finished
		}
	}
	failure := j.failure.Swap(nil)
	j.body, j.offered = nil, j.offered[:0]
	jobs.Put(j)
	if failure != nil {
		panic(*failure)
	}
}
