package main

import (
	"errors"

	"github.com/nehpe/nehpe/framework"
)

type recorder struct{}

func (c *console) openRecorder(_ source, f *solveFlags) (*recorder, error) {
	if f.trace != "" || f.plot != "" {
		return nil, errors.New("--trace and --plot are not available yet")
	}
	return nil, nil
}
func (*recorder) observers(string) []func(framework.Record) { return nil }
func (*recorder) finish(*report) ([]string, error)          { return nil, nil }
