package main

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/visible"
)

const (
	progressDelay  = time.Second
	progressPeriod = 100 * time.Millisecond
	usualWidth     = 80
	echo           = "^C" // what a terminal prints for an interrupt
)

// A progress keeps one line of a terminal up to date. It has its own goroutine,
// so that the clock runs during a long step too. A nil one does nothing.
type progress struct {
	out        io.Writer
	width      func() int
	quit, done chan struct{}
	drawn      int // the cells that the line takes

	mutex sync.Mutex
	task  string
	last  framework.Record
}

func (c *console) startProgress() *progress {
	if c.width == nil {
		return nil
	}
	p := &progress{out: c.err, width: c.width, quit: make(chan struct{}), done: make(chan struct{})}
	go p.loop(time.Now())
	return p
}

// eraseEcho keeps the answer from starting in the middle of a line.
func (c *console) eraseEcho() {
	if c.width != nil {
		fmt.Fprint(c.err, "\r"+strings.Repeat(" ", len(echo))+"\r")
	}
}

// begin names the task, which is the index-th of total, and returns its observer.
func (p *progress) begin(task string, index, total int) func(framework.Record) {
	if p == nil {
		return nil
	}
	if total > 1 {
		task = fmt.Sprintf("%s (%d of %d)", task, index+1, total)
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.task, p.last = cmp.Or(task, "solving"), framework.Record{}
	return func(record framework.Record) {
		p.mutex.Lock()
		p.last = record
		p.mutex.Unlock()
	}
}

// stop erases the line.
func (p *progress) stop() {
	if p != nil {
		close(p.quit)
		<-p.done
	}
}

func (p *progress) loop(began time.Time) {
	defer close(p.done)
	for wait := progressDelay; ; wait = progressPeriod {
		select {
		case <-time.After(wait):
			p.draw(p.line(time.Since(began)))
		case <-p.quit:
			if p.drawn > 0 {
				p.drawn += len(echo)
				p.draw("")
				fmt.Fprint(p.out, "\r")
			}
			return
		}
	}
}

func (p *progress) line(elapsed time.Duration) string {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	line := fmt.Sprintf("%.1f s  %s", elapsed.Seconds(), p.task)
	if p.last.Step > 0 {
		line += fmt.Sprintf("  step %d  residual %s", p.last.Step, small(p.last.Residual))
	}
	if p.last.Mu > 0 {
		line += "  μ " + small(p.last.Mu)
	}
	return line + "  Ctrl-C stops"
}

// draw overwrites the line with spaces and no escape codes, which suits any
// terminal. A line that wrapped could not be overwritten, so it is cut.
func (p *progress) draw(line string) {
	room := max(cmp.Or(p.width(), usualWidth)-1, 1)
	line = visible.Cut(visible.String(line), room)
	cells := cellWidth(line)
	fmt.Fprint(p.out, "\r"+line+strings.Repeat(" ", max(min(p.drawn, room)-cells, 0)))
	p.drawn = max(p.drawn, cells)
}
