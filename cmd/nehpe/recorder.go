package main

import (
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/framework/trace"
	"github.com/nehpe/nehpe/verify/plots"
)

// A recorder makes the files of --trace and --plot.
type recorder struct {
	outputs []output
	trace   *trace.Writer
	// runs is nil unless there is a plot. It is keyed by the instance asked for.
	runs map[string]*plots.Run
}

// An output is a file that a flag asked for.
type output struct {
	flag, path string
	draft      *draft
	complete   func(*report) error
}

func (o output) failure(err error) error { return fmt.Errorf("%s %s: %s", o.flag, o.path, cause(err)) }

// openRecorder finds what could keep the files from being written, before any work is done.
func (c *console) openRecorder(from source, flags *solveFlags) (*recorder, error) {
	r := new(recorder)
	for _, o := range []struct {
		output
		start func(path string, w io.Writer) (func(*report) error, error)
	}{
		{output{flag: "--trace", path: flags.trace}, r.startTrace},
		{output{flag: "--plot", path: flags.plot}, r.startPlot},
	} {
		if o.path == "" {
			continue
		}
		err := c.checkFree(o.path, from)
		if err == nil {
			o.draft, err = c.drafts.create(o.path)
		}
		if err == nil {
			o.complete, err = o.start(o.path, o.draft)
		}
		if err != nil {
			return nil, o.failure(err)
		}
		r.outputs = append(r.outputs, o.output)
	}
	if len(r.outputs) == 2 && resolved(flags.trace) == resolved(flags.plot) {
		return nil, fmt.Errorf("--trace and --plot both name %s", flags.plot)
	}
	return r, nil
}

// checkFree refuses a path that is, under any name, the input or a standard stream's file.
func (c *console) checkFree(path string, from source) error {
	target, _ := os.Stat(path) // creating the draft reports any error
	if null, _ := os.Stat(os.DevNull); target == nil || null != nil && os.SameFile(target, null) {
		return nil
	}
	input, _ := os.Stat(from.path)
	if from.path == standardInput {
		input = statOf(c.in)
	}
	same := func(other fs.FileInfo) bool { return other != nil && os.SameFile(target, other) }
	switch {
	case same(input):
		return errors.New("this is the input file, which is never overwritten")
	case same(statOf(c.out)):
		return errors.New("this is standard output, which is for the answer")
	case same(statOf(c.err)) && target.Mode().IsRegular():
		return errors.New("standard error goes to this file")
	}
	return nil
}

func (r *recorder) startTrace(path string, w io.Writer) (func(*report) error, error) {
	if !strings.EqualFold(filepath.Ext(path), ".gz") {
		r.trace = trace.NewWriter(w)
		return func(*report) error { return r.trace.Close() }, nil
	}
	zipped, err := gzip.NewWriterLevel(w, gzip.BestSpeed)
	r.trace = trace.NewWriter(zipped)
	return func(*report) error { return cmp.Or(r.trace.Close(), zipped.Close()) }, err
}

func (r *recorder) startPlot(path string, w io.Writer) (func(*report) error, error) {
	format := plots.Format(strings.ToLower(strings.TrimPrefix(filepath.Ext(path), ".")))
	if format != plots.SVG && format != plots.PNG {
		return nil, errors.New("the name must end in .svg or .png")
	}
	r.runs = make(map[string]*plots.Run)
	return func(result *report) error {
		var runs []*plots.Run
		for i, a := range result.answers {
			if a.Status == "" {
				continue
			}
			run := cmp.Or(r.runs[result.flags.asked()[i]], new(plots.Run))
			run.Name = strings.TrimSuffix(a.instance+", "+string(a.Schedule), ", ")
			runs = append(runs, run)
		}
		return plots.Write(w, format, filepath.Base(result.source)+result.description, runs...)
	}, nil
}

// observers returns those that record the run of an instance.
func (r *recorder) observers(instance string) (observers []func(framework.Record)) {
	if r.trace != nil {
		observers = append(observers, r.trace.Observer(instance))
	}
	if r.runs != nil {
		r.runs[instance] = new(plots.Run)
		observers = append(observers, r.runs[instance].Observe)
	}
	return observers
}

// finish completes every file, and only then puts them in place. A run that
// failed may create files, which show how it failed, but it replaces none.
func (r *recorder) finish(result *report) (warnings []string, err error) {
	for _, o := range r.outputs {
		if err := o.complete(result); err != nil {
			return nil, o.failure(err)
		}
	}
	for _, o := range r.outputs {
		if result.lead.failed() && o.draft.replaces() {
			warnings = append(warnings, fmt.Sprintf("the run failed, so the existing %s was not replaced", o.path))
		} else if err := o.draft.publish(); err != nil {
			return warnings, o.failure(err)
		}
	}
	return warnings, nil
}
