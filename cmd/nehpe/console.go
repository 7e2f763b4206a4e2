package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/nehpe/nehpe/internal/visible"
)

// The exit codes.
const (
	exitSolved    = 0
	exitUnsolved  = 1
	exitBadInput  = 2
	exitViolation = 3
)

// A console is the surroundings of one invocation.
type console struct {
	in       io.Reader
	out, err io.Writer
	// width is nil unless err is a terminal. It returns 0 if it cannot tell.
	width  func() int
	drafts drafts
	// exit is set by a command that ends without an error.
	exit int
}

// run executes a command line and returns the exit code.
func (c *console) run(ctx context.Context, args []string) int {
	defer c.drafts.discard()
	root := c.rootCommand()
	root.SetArgs(append([]string{}, args...)) // cobra takes nil for os.Args
	if err := root.ExecuteContext(ctx); err != nil {
		c.note("%v", err)
		return exitBadInput
	}
	return c.exit
}

// note prints one line on standard error.
func (c *console) note(format string, args ...any) {
	fmt.Fprintln(c.err, "nehpe:", visible.String(fmt.Sprintf(format, args...)))
}

// print writes the whole of a command's standard output.
func (c *console) print(text string) error {
	_, err := io.WriteString(c.out, text)
	return outputFailure(err)
}

func outputFailure(err error) error {
	if err != nil {
		return fmt.Errorf("standard output: %w", withoutPath(err))
	}
	return nil
}

func (c *console) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "nehpe",
		Short: "Solve convex problems and games, with a checked certificate",
		Long: `nehpe solves convex problems and games by instances of the non-Euclidean hybrid
proximal extragradient framework. It checks every step, and certifies the answer.

Exit codes: 0 solved; 1 infeasible, unbounded or stopped early; 2 bad input or
usage; 3 an instance broke the framework's conditions.`,
		Example: `  nehpe demo
  nehpe lasso houses.csv --target price --alpha 0.1 --standardize
  nehpe qp portfolio.qps --json`,
		Version:                    version(),
		SilenceErrors:              true,
		SilenceUsage:               true,
		SuggestionsMinimumDistance: 2,
		Args:                       refuseUnknownCommand,
		RunE:                       func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	root.SetIn(c.in)
	root.SetOut(c.out)
	root.SetErr(c.err)
	root.SetVersionTemplate("nehpe {{.Version}}\n")
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		if unknown := refuseUnknownCommand(cmd, cmd.Flags().Args()); cmd == root && unknown != nil {
			return unknown
		}
		return usageError(cmd, "%v", err)
	})
	root.AddCommand(c.demoCommand(), c.lassoCommand(), c.logisticCommand(), c.gameCommand(), c.qpCommand(),
		c.listCommand(), c.verifyCommand(), c.proveCommand(), c.versionCommand())
	return root
}

func refuseUnknownCommand(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	if near := cmd.SuggestionsFor(args[0]); len(near) > 0 {
		return fmt.Errorf("unknown command %q; did you mean %s?", args[0], strings.Join(near, " or "))
	}
	return usageError(cmd, "unknown command %q", args[0])
}

func usageError(cmd *cobra.Command, format string, args ...any) error {
	return errors.New(fmt.Sprintf(format, args...) + "; see " + cmd.CommandPath() + " --help")
}

func oneFile(cmd *cobra.Command, args []string) error {
	switch {
	case len(args) == 0 || args[0] == "":
		return usageError(cmd, "%s needs a FILE, or - for standard input", cmd.Name())
	case len(args) > 1:
		return usageError(cmd, "%s takes one FILE, but %q follows %q", cmd.Name(), args[1], args[0])
	}
	return nil
}

func noArguments(cmd *cobra.Command, args []string) error {
	if len(args) > 0 {
		return usageError(cmd, "%s takes no arguments, but got %q", cmd.Name(), args[0])
	}
	return nil
}
