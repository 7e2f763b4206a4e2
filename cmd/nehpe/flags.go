package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/internal/numeric"
)

const (
	jsonUsage    = "print one JSON object, and nothing else, on standard output"
	bestInstance = "the best for the problem"
)

// solveFlags are the flags of every command that solves.
type solveFlags struct {
	settings    framework.Settings
	instances   []string
	json, full  bool
	trace, plot string
}

// add declares the flags. byDefault describes the instance that runs without --instance.
func (f *solveFlags) add(cmd *cobra.Command, byDefault string) {
	flags, s := cmd.Flags(), &f.settings
	flags.SortFlags = false
	flags.Var(parsed("NAME,...", &f.instances, func(text string) ([]string, error) { return parseInstances(f.instances, text) }),
		"instance", "an instance from \"nehpe list\"; several, or \"all\", are compared (default: "+byDefault+")")
	flags.Var(parsed("NAME", &s.Schedule, parseSchedule), "schedule", joined(framework.AllSchedules())+" (default: the instance's own)")
	flags.Var(parsed("T", &s.Tolerance, parsePositive), "tol", "the relative tolerance (default 1e-6)")
	flags.Var(parsed("TIME", &s.TimeLimit, parseDuration), "time-limit", "stop each instance after this long, as in 5s or 2m")
	flags.Var(parsed("N", &s.MaxSteps, parseCount), "max-steps", "stop each instance after N steps (default: a million, or none with --time-limit)")
	flags.BoolVar(&s.Audit, "audit", s.Audit, "check the inclusion (16) at every step too")
	flags.BoolVar(&f.json, "json", false, jsonUsage)
	flags.BoolVar(&f.full, "full", false, "print every entry of a long vector")
	flags.Var(parsed("FILE", &f.trace, parseOutput), "trace", "write every step as JSON Lines; gzipped if FILE ends in .gz")
	flags.Var(parsed("FILE", &f.plot, parseOutput), "plot", "draw the convergence; FILE ends in .svg or .png")
	complete(cmd, "instance", instanceNames())
	complete(cmd, "schedule", strings.Split(joined(framework.AllSchedules()), ", "))
}

// asked returns the instances to run, where the empty name is the default.
func (f *solveFlags) asked() []string {
	if len(f.instances) == 0 {
		return []string{""}
	}
	return f.instances
}

func complete(cmd *cobra.Command, flag string, choices []string) {
	// This fails only for a flag that does not exist.
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp))
}

// A value is a flag that is checked as it is parsed.
type value struct {
	placeholder string
	set         func(text string) error
}

func (v value) Set(text string) error { return v.set(text) }
func (v value) Type() string          { return v.placeholder }
func (value) String() string          { return "" }

func parsed[T any](placeholder string, dst *T, parse func(string) (T, error)) value {
	return value{placeholder, func(text string) (err error) {
		*dst, err = parse(text)
		return err
	}}
}

func parseNumber(text string) (float64, error) {
	x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || !numeric.Finite(x) {
		return 0, errors.New("it must be a finite number, such as 0.01 or 1e-6")
	}
	return x, nil
}

func parsePositive(text string) (float64, error) {
	x, err := parseNumber(text)
	if err == nil && x <= 0 {
		err = errors.New("it must be above 0")
	}
	return x, err
}

// parseCount takes 1e6 as well as 1000000.
func parseCount(text string) (int, error) {
	x, err := parseNumber(text)
	if err != nil || x < 1 || x != math.Trunc(x) {
		return 0, errors.New("it must be a whole number, at least 1")
	}
	if x >= math.MaxInt {
		return math.MaxInt, nil
	}
	return int(x), nil
}

// parseDuration takes a bare number for seconds.
func parseDuration(text string) (time.Duration, error) {
	if seconds, err := parseNumber(strings.TrimSuffix(text, "s")); err == nil {
		text = strconv.FormatFloat(seconds, 'f', -1, 64) + "s"
	}
	limit, err := time.ParseDuration(text)
	if err != nil || limit <= 0 {
		return 0, errors.New("it must be a time above 0, such as 500ms, 5s or 2m")
	}
	return limit, nil
}

func parseSchedule(text string) (framework.Schedule, error) {
	if !slices.Contains(framework.AllSchedules(), framework.Schedule(text)) {
		return "", fmt.Errorf("the schedules are %s", joined(framework.AllSchedules()))
	}
	return framework.Schedule(text), nil
}

func parseOutput(text string) (string, error) {
	if text == "" || text == "-" {
		return "", errors.New("it must name a file; standard output is for the answer")
	}
	return text, nil
}

// parseInstances adds the names in a list to those so far, each once.
func parseInstances(names []string, list string) ([]string, error) {
	known := instanceNames()
	for name := range strings.SplitSeq(list, ",") {
		meant := []string{strings.TrimSpace(name)}
		if meant[0] == "all" {
			meant = known
		} else if !slices.Contains(known, meant[0]) {
			return nil, fmt.Errorf("unknown instance %q; the instances are %s", name, joined(known))
		}
		for _, name := range meant {
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return names, nil
}

func instanceNames() []string {
	var names []string
	for _, method := range instances.Methods() {
		names = append(names, method.Name)
	}
	return names
}

func joined[S ~string](words []S) string {
	plain := make([]string, len(words))
	for i, word := range words {
		plain[i] = string(word)
	}
	return strings.Join(plain, ", ")
}
