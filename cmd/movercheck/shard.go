package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/movercheck/movercheck/internal/check"
)

// shardFlag is a share of a check, such as 2/5.
type shardFlag check.Shard

func (s *shardFlag) String() string {
	if s.Count == 0 {
		return ""
	}
	return fmt.Sprintf("%d/%d", s.Index, s.Count)
}

func (s *shardFlag) Type() string { return "i/n" }

func (s *shardFlag) Set(text string) error {
	i, n, _ := strings.Cut(text, "/")
	index, indexErr := strconv.Atoi(i)
	count, countErr := strconv.Atoi(n)
	if indexErr != nil || countErr != nil || index < 1 || index > count || count > check.MaxShards {
		return fmt.Errorf("write i/n, such as 2/5, with i from 1 to n and n at most %d", check.MaxShards)
	}
	s.Index, s.Count = index, count
	return nil
}

func addShards(s *session, root *cobra.Command) {
	root.Flags().Var((*shardFlag)(&s.options.Shard), "shard", "decide only share i of n, from 1; movercheck merge joins the JSON reports")
	root.AddCommand(&cobra.Command{
		Use: "merge [flags] REPORT.json...", Short: "Join the reports of a check's shards into that of a single run",
		Long:    "Join the JSON reports of a check's shards into the report of a single run.\nWhat no shard has decided is undecided.",
		Example: "  movercheck --shard 1/2 --format json proofs > 1.json\n  movercheck --shard 2/2 --format json proofs > 2.json\n  movercheck merge 1.json 2.json",
		Args: func(_ *cobra.Command, paths []string) error {
			if len(paths) == 0 {
				return errors.New("name the shards' reports")
			}
			return nil
		},
		Run: func(_ *cobra.Command, paths []string) { s.finish(check.Merge(paths)) },
	})
}
