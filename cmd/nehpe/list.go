package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/internal/visible"
)

func (c *console) listCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "list",
		Short: "List the instances, what each needs, and its schedules",
		Args:  noArguments,
		RunE: func(*cobra.Command, []string) error {
			if asJSON {
				return c.printJSON(methodsJSON(instances.Methods()))
			}
			return c.print(methodsText(instances.Methods()))
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, jsonUsage)
	return cmd
}

const notation = `An inclusion is 0 ∈ T(z) = F(z) + C(z) + B(z): F is monotone, C is the gradient
or cocoercive part, and B is used through its resolvent. A composite problem is
0 ∈ C(x) + A(x) + K*B(Kx).
`

func methodsText(methods []instances.Method) string {
	var sections []string
	for _, m := range methods {
		sections = append(sections, visible.String(m.Name+": "+m.Summary)+"\n"+
			columns("  ", [][]string{{"needs", m.Needs}, {"schedules", joined(m.Schedules)}, {"source", m.Reference}}))
	}
	return strings.Join(append(sections, notation), "\n")
}

func methodsJSON(methods []instances.Method) object {
	entries := make([]object, len(methods))
	for i, m := range methods {
		entries[i] = object{{"name", m.Name}, {"summary", m.Summary}, {"needs", m.Needs}, {"schedules", m.Schedules}, {"reference", m.Reference}}
	}
	return object{{"instances", entries}}
}
