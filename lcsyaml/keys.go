package lcsyaml

import (
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcsyaml/internal/read"
	"github.com/mmelcs/mmelcs/smlc"
)

// allSettings reads a whole file. Files in the field depend on its keys: add to
// them, and never rename one.
func allSettings(to *Settings) read.Reader {
	config, peers := &to.Config, newPeers()
	return func(v read.Value) {
		read.Section(
			read.Key("origin_host", identity(&config.OriginHost)),
			read.Key("origin_realm", identity(&config.OriginRealm)),
			read.Key("listen", read.List(&config.Listen, listenURL)),
			read.Key("gmlcs", read.List(&config.GMLCs, peers.gmlc)),
			read.Key("relays", read.List(&config.Relays, peers.relay)),
			read.Key("esmlcs", read.List(&config.ESMLCs, peers.esmlc)),
			read.Key("cells", read.CellTable(func(table *smlc.Server) { to.Cells, config.Cells = table, table })),
			read.Key("emergency", read.Emergency(&config.Emergency)),
			read.Key("privacy", read.Privacy(&config.Privacy)),
			read.Key("timers", read.Timers(&config.Timers)),
			read.Key("limits", read.Limits(&config.Limits)),
			read.Key("links", links(&config.Links)),
			read.Key("refresh_cell", read.Boolean(&config.RefreshCell)),
			read.Key("record_lawful_intercept", read.Boolean(&config.RecordLawfulIntercept)),
			read.Key("tls", read.TLSFiles(&config.TLS)),
			read.Key("http", read.HTTPServer(&to.HTTP)),
			read.Key("state_dir", read.FilePath(&to.StateDir)),
			read.Key("log_level", read.LogLevel(&to.LogLevel)),
		)(v)
		peers.checkVias()
	}
}

func links(to *lcs.Links) read.Reader {
	return read.Section(
		read.Key("watchdog", read.Duration(&to.Watchdog)),
		read.Key("capabilities", read.Duration(&to.Capabilities)),
		read.Key("stall", read.Duration(&to.Stall)),
		read.Key("dead_after", read.Duration(&to.DeadAfter)),
		read.Key("connections", read.Count(&to.Connections)),
		read.Key("queue_octets", read.Octets(&to.QueueOctets)),
		read.Key("reset", read.Duration(&to.Reset)),
		read.Key("reset_attempts", read.Count(&to.ResetAttempts)),
	)
}
