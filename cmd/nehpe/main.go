// Command nehpe solves lasso and logistic regressions, matrix games, and
// quadratic and linear programs, and prints each answer with its certificate.
// Run "nehpe help" for its use; docs/command.md is the reference.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"

	"golang.org/x/term"

	"github.com/nehpe/nehpe/internal/memory"
)

// repeatTime is how long after an interrupt another is taken for the same one:
// a parent may signal both the process and its group.
const repeatTime = 250 * time.Millisecond

func main() {
	reserveStack(0)
	memory.CollectInTime()
	messages := startMonitor()
	c := &console{in: os.Stdin, out: os.Stdout, err: messages}
	if fd := int(messages.Fd()); term.IsTerminal(fd) {
		c.width = func() int {
			width, _, _ := term.GetSize(fd)
			return width
		}
	}
	ctx, cancel := context.WithCancel(context.Background())
	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt, syscall.SIGTERM)
	go func() {
		<-interrupts
		cancel()
		for first := time.Now(); time.Since(first) < repeatTime; {
			<-interrupts
		}
		c.drafts.discard()
		os.Exit(exitUnsolved)
	}()
	os.Exit(c.run(ctx, os.Args[1:]))
}
