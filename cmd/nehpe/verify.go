package main

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/internal/visible"
	"github.com/nehpe/nehpe/verify"
)

const passedStatus = "passed"

func (c *console) verifyCommand() *cobra.Command {
	var settings verify.Settings
	var asJSON, full bool
	cmd := &cobra.Command{
		Use:   "verify [INSTANCE...]",
		Short: "Run the conformance kit on instances; on all by default",
		Long: `Run instances on random problems with known solutions, under every schedule that
they take, and hold each step to the paper's conditions and theorems. A broken
rule is shown on the smallest problem found, and the exit code is 3.`,
		Example: `  nehpe verify
  nehpe verify dradmm
  nehpe verify tseng korpelevich --seed 7 --problems 200 --json`,
		ValidArgsFunction: cobra.FixedCompletions(instanceNames(), cobra.ShellCompDirectiveNoFileComp),
		RunE: func(cmd *cobra.Command, args []string) error {
			var reports []verify.Report
			asked, status, err := c.checkEach(cmd.Context(), args, func(ctx context.Context, method instances.Method) (broken bool, err error) {
				report, err := verify.Method(ctx, method, settings)
				if err != nil && report.Failure == nil {
					return false, err
				}
				if report.Proof != nil { // they are the prove command's to print
					report.Proof.Cases = nil
				}
				reports = append(reports, report)
				return report.Failure != nil, nil
			})
			if err != nil {
				return err
			}
			if asJSON {
				return c.printJSON(object{{"status", status}, {"reports", list(reports)}})
			}
			return c.print(kitText(reports, asked, full || asked == 1))
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.Var(parsed("N", &settings.Seed, parseSeed), "seed", "picks the problems; the same seed gives the same report (default 0)")
	flags.Var(parsed("N", &settings.Problems, parseCount), "problems", "the number of problems for each instance (default 40)")
	flags.BoolVar(&full, "full", false, "print a line for each rule, as is done for a single instance")
	flags.BoolVar(&asJSON, "json", false, jsonUsage)
	return cmd
}

func parseSeed(text string) (uint64, error) {
	seed, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return 0, errors.New("it must be a whole number, at least 0")
	}
	return seed, nil
}

// checkEach runs a check on the instances that the arguments name, or on all, and sets the exit code.
func (c *console) checkEach(
	ctx context.Context, args []string, check func(context.Context, instances.Method) (broken bool, err error),
) (asked int, status string, err error) {
	if len(args) == 0 {
		args = []string{"all"}
	}
	names, err := parseInstances(nil, strings.Join(args, ","))
	if err != nil {
		return 0, "", err
	}
	meter := c.startProgress()
	defer meter.stop()
	status = passedStatus
	for i, name := range names {
		meter.begin(name, i, len(names))
		method, err := instances.Lookup(name)
		if err != nil {
			return 0, "", err
		}
		switch broken, err := check(ctx, method); {
		case broken:
			status, c.exit = string(framework.Violated), exitViolation
		case err == nil:
		case ctx.Err() == nil:
			return 0, "", fmt.Errorf("%s: %s", name, cause(err))
		case status == passedStatus:
			status, c.exit = string(framework.Interrupted), exitUnsolved
		}
	}
	return len(names), status, nil
}

func kitText(reports []verify.Report, asked int, full bool) string {
	var text strings.Builder
	passed := 0
	for _, report := range reports {
		if full {
			text.WriteString(strings.TrimRight(report.String(), "\n") + "\n\n")
		} else {
			text.WriteString(report.Summary() + "\n")
		}
		if report.Failure != nil {
			text.WriteString(cause(report.Failure) + "\n\n")
		} else {
			passed++
		}
	}
	fmt.Fprintf(&text, "%d of %s passed%s\n", passed, visible.Count(asked, "instance"), unchecked(asked-len(reports)))
	return text.String()
}

// unchecked ends the last line of an interrupted command.
func unchecked(left int) string {
	if left == 0 {
		return ""
	}
	return fmt.Sprintf("; interrupted with %d unchecked", left)
}
