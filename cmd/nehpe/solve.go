package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/framework"
)

// A report is what a solving command prints.
type report struct {
	flags *solveFlags
	// source and description together are the title.
	source, description string
	answers             []answer
	lead                *answer
	compared            bool
	warnings            []string
}

// solve is the body of every solving command.
func (c *console) solve(ctx context.Context, from source, flags *solveFlags) error {
	files, err := c.openRecorder(from, flags)
	if err != nil {
		return err
	}
	r := &report{flags: flags, source: from.name(), compared: len(flags.instances) > 1}
	switch p, err := c.load(ctx, from); {
	case err != nil && ctx.Err() != nil:
		r.answers, r.compared = []answer{unanswered("", framework.Interrupted, errNotRead)}, false
	case err != nil:
		return fmt.Errorf("%s: %s", from.name(), cause(err))
	default:
		r.description = ": " + p.title
		r.answers = c.runInstances(ctx, p, flags, files)
	}
	if ctx.Err() != nil {
		c.eraseEcho()
	}
	if r.lead = leading(r.answers); r.lead.Status == "" {
		return fmt.Errorf("%s: %s", from.name(), cause(r.lead.err))
	}
	for _, a := range r.answers {
		for _, warning := range a.warnings {
			if !slices.Contains(r.warnings, warning) {
				r.warnings = append(r.warnings, warning)
			}
		}
	}
	// An answer is worth printing even if a file could not be written.
	kept, filesErr := files.finish(r)
	r.warnings = append(r.warnings, kept...)
	if err := c.printReport(r); err != nil {
		return err
	}
	if c.exit = r.lead.exitCode(); filesErr != nil && c.exit == exitViolation {
		c.note("%v", filesErr)
		return nil
	}
	return filesErr
}

// runInstances runs each instance in turn, until the context is done.
func (c *console) runInstances(ctx context.Context, p problem, flags *solveFlags, files *recorder) []answer {
	names := flags.asked()
	meter := c.startProgress()
	defer meter.stop()
	answers := make([]answer, len(names))
	for i, name := range names {
		if i > 0 && ctx.Err() != nil {
			answers[i] = unanswered(name, framework.Interrupted, nil)
			continue
		}
		answers[i] = runInstance(ctx, p, name, flags.settings, append(files.observers(name), meter.begin(name, i, len(names))))
	}
	return answers
}

func runInstance(ctx context.Context, p problem, name string, settings framework.Settings, observers []func(framework.Record)) answer {
	proved := 0
	if settings.Audit {
		observers = append(observers, func(record framework.Record) {
			if record.Inclusion == enlargement.Proved {
				proved++
			}
		})
	}
	settings.Observer = observeAll(observers)
	a := p.solve(ctx, name, settings)
	if a.Status == "" {
		return unanswered(name, "", a.err)
	}
	a.audited, a.proved = settings.Audit, proved
	return a
}

func observeAll(observers []func(framework.Record)) func(framework.Record) {
	observers = slices.DeleteFunc(observers, func(observe func(framework.Record)) bool { return observe == nil })
	if len(observers) == 0 {
		return nil
	}
	return func(record framework.Record) {
		for _, observe := range observers {
			observe(record)
		}
	}
}

func (c *console) printReport(r *report) error {
	for _, warning := range r.warnings {
		c.note("warning: %s: %s", r.source, warning)
	}
	if r.lead.Status == framework.Violated {
		c.note("%s: %s: %s", r.source, r.lead.instance, r.lead.detail())
	}
	if r.flags.json {
		return c.printJSON(r.json())
	}
	return c.print(r.text())
}
