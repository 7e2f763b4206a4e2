package jobtest

import "context"

// A Countdown is a context that is done once its Err has been called Left times. It puts an
// interruption at a repeatable place, and bounds a solver's work without a clock.
type Countdown struct {
	context.Context
	Left int
}

// Err counts a call.
func (c *Countdown) Err() error {
	if c.Left--; c.Left < 0 {
		return context.Canceled
	}
	return nil
}
