package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/internal/visible"
	"github.com/nehpe/nehpe/verify"
)

func (c *console) proveCommand() *cobra.Command {
	var asJSON, full bool
	cmd := &cobra.Command{
		Use:   "prove [INSTANCE...]",
		Short: "Prove (16) and (17) for every problem at once; of all instances by default",
		Long: `Run the code of instances on recorded operators, and decide the inclusion (16) and
the error condition (17) for all operators with given moduli, in every dimension.
A verdict is proved, refuted, undecided or not applicable. For a single instance,
the proof of the case that needs the largest σ is shown. A refutation comes with a
small problem on which the engine reports it, and the exit code is 3.`,
		Example: `  nehpe prove
  nehpe prove tseng
  nehpe prove dradmm --full
  nehpe prove davis-yin condat-vu --json`,
		ValidArgsFunction: cobra.FixedCompletions(instanceNames(), cobra.ShellCompDirectiveNoFileComp),
		RunE: func(cmd *cobra.Command, args []string) error {
			var proofs []verify.Proof
			asked, status, err := c.checkEach(cmd.Context(), args, func(ctx context.Context, method instances.Method) (refuted bool, err error) {
				proof, err := verify.Prove(ctx, method, verify.ProofSettings{})
				for i := 1; !full && i < len(proof.Cases); i++ {
					proof.Cases[i].Lemmas = nil
				}
				if err == nil {
					proofs = append(proofs, proof)
				}
				return proof.Verdict == verify.Refuted, err
			})
			switch {
			case err != nil:
				return err
			case asJSON:
				return c.printJSON(object{{"status", status}, {"instances", list(proofs)}})
			}
			return c.print(proofsText(proofs, asked, full))
		},
	}
	cmd.Flags().SortFlags = false
	cmd.Flags().BoolVar(&full, "full", false, "give the proof of every case, and not only of the first")
	cmd.Flags().BoolVar(&asJSON, "json", false, jsonUsage)
	return cmd
}

func proofsText(proofs []verify.Proof, asked int, full bool) string {
	var text strings.Builder
	proved := 0
	for _, proof := range proofs {
		if proof.Verdict == verify.Proved {
			proved++
		}
		if !full && asked > 1 && proof.Verdict != verify.Refuted {
			text.WriteString(proof.Summary() + "\n")
			continue
		}
		text.WriteString(proof.String() + "\n\n")
		for i := 1; full && i < len(proof.Cases); i++ {
			text.WriteString(proof.Cases[i].String() + "\n\n")
		}
	}
	fmt.Fprintf(&text, "%d of %s proved%s\n", proved, visible.Count(asked, "instance"), unchecked(asked-len(proofs)))
	return text.String()
}
