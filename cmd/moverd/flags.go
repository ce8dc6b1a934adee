package main

import (
	"errors"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/movercheck/movercheck/internal/daemon"
)

const about = `Serve ABD registers, counters, LWW registers, OR-sets and Chord lookups over HTTP.

With no flags, three durable members run in this process. With --member and
--peers, this process is one member of a cluster.

Exit status:
  0  stopped by SIGINT or SIGTERM
  1  could not start, or had to stop
  2  bad flags or configuration file`

const examples = `  moverd
  curl -X PUT -d green http://127.0.0.1:8080/v1/registers/colour
  moverd --member 0 --peers 127.0.0.1:7000,127.0.0.1:7001,127.0.0.1:7002 --data data0`

// parse returns the checked settings. There is nothing to proceed with after --help.
func parse(args []string) (config daemon.Config, proceed bool, err error) {
	config = daemon.Defaults()
	var file string
	command := newCommand(&config, &file)
	command.Run = func(*cobra.Command, []string) { proceed = true }
	command.SetArgs(args)
	if err := command.Execute(); err != nil || !proceed {
		return config, false, err
	}
	if command.Flags().Changed("config") {
		if config, err = daemon.ReadConfig(file); err != nil {
			return config, false, err
		}
		// Parsing again, on top of the file, lets the flags override it.
		if err := newCommand(&config, &file).ParseFlags(args); err != nil {
			return config, false, err
		}
	}
	return config, true, config.Check()
}

// newCommand binds the flags to c, whose values are their defaults.
func newCommand(c *daemon.Config, file *string) *cobra.Command {
	command := &cobra.Command{Use: "moverd", Long: about, Example: examples, Args: cobra.NoArgs, SilenceUsage: true, SilenceErrors: true}
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVar(file, "config", "", "a YAML `FILE` with 'version: 1' and these flags as keys; flags override it")
	flags.StringVar(&c.Listen, "listen", c.Listen, "the `HOST:PORT` for HTTP; port 0 takes a free one")
	flags.StringVar(&c.Data, "data", c.Data, "the `FOLDER` for the data")
	flags.StringVar(&c.Cluster, "cluster", c.Cluster, "the cluster's `NAME`, which its data and its Go clients carry")
	flags.Func("member", "be only member `N` of --peers, counting from 0", func(text string) error {
		member, err := strconv.Atoi(text)
		if err != nil {
			return errors.New("give a member's number, such as 0")
		}
		c.Member = &member
		return nil
	})
	flags.StringSliceVar(&c.Peers, "peers", c.Peers, "every member's gRPC address, in the same order on all: `HOST:PORT,...`")
	flags.StringVar(&c.PeerListen, "peer-listen", c.PeerListen, "the `HOST:PORT` for gRPC, if not this member's entry of --peers")
	flags.IntSliceVar(&c.Ring, "ring", c.Ring, "the nodes of Chord's ring, from 0 to 7: `ID,...`")
	flags.DurationVar(&c.Timeout, "timeout", c.Timeout, "how long a request waits for a quorum")
	flags.StringVar(&c.TLSCert, "tls-cert", c.TLSCert, "this member's certificate `FILE`, for mutual TLS on HTTP and gRPC")
	flags.StringVar(&c.TLSKey, "tls-key", c.TLSKey, "the `FILE` with that certificate's key")
	flags.StringVar(&c.TLSCA, "tls-ca", c.TLSCA, "the `FILE` with the authority that signs members and clients")
	flags.BoolVar(&c.Insecure, "insecure", c.Insecure, "allow addresses other than loopback without TLS")
	return command
}
