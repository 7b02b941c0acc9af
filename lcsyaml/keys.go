package lcsyaml

import (
	"strings"
	"time"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/ops"
)

// allSettings reads a whole file. Files in the field depend on its keys: add to
// them, and never rename one.
func allSettings(to *Settings) reader {
	config, peers := &to.Config, newPeers()
	return func(v value) {
		section(
			field{"origin_host", identity(&config.OriginHost)},
			field{"origin_realm", identity(&config.OriginRealm)},
			field{"listen", list(&config.Listen, listenURL)},
			field{"gmlcs", list(&config.GMLCs, peers.gmlc)},
			field{"relays", list(&config.Relays, peers.relay)},
			field{"esmlcs", list(&config.ESMLCs, peers.esmlc)},
			field{"cells", cellTable(to)},
			field{"emergency", emergency(&config.Emergency)},
			field{"privacy", privacy(&config.Privacy)},
			field{"timers", timers(&config.Timers)},
			field{"limits", limits(&config.Limits)},
			field{"links", links(&config.Links)},
			field{"refresh_cell", boolean(&config.RefreshCell)},
			field{"record_lawful_intercept", boolean(&config.RecordLawfulIntercept)},
			field{"tls", tlsFiles(&config.TLS)},
			field{"http", httpServer(&to.HTTP)},
			field{"state_dir", filePath(&to.StateDir)},
			field{"log_level", logLevel(&to.LogLevel)},
		)(v)
		peers.checkVias()
	}
}

func emergency(to *lcs.Emergency) reader {
	return section(
		field{"qos", emergencyQoS(&to.QoS)},
		field{"report_within", reportWithin(to)},
		field{"report_late_fix", boolean(&to.ReportLateFix)},
		field{"on_bearer", boolean(&to.OnBearer)},
		field{"callback_number", boolean(&to.CallbackNumber)},
		field{"target_reports_handover", boolean(&to.TargetReportsHandover)},
	)
}

// reportWithin takes none as no bound, even with a cell table.
func reportWithin(to *lcs.Emergency) reader {
	return scalar(&to.ReportWithin, func(text string) (time.Duration, error) {
		if to.AwaitFix = strings.EqualFold(text, "none"); to.AwaitFix {
			return 0, nil
		}
		return parseDuration(text)
	})
}

func privacy(to *lcs.Privacy) reader {
	return section(
		field{"refuse_without_indicator", boolean(&to.RefuseWithoutIndicator)},
		field{"no_last_known", boolean(&to.NoLastKnown)},
		field{"event_reports_need_subscription", boolean(&to.EventReportsNeedSubscription)},
	)
}

func timers(to *lcs.Timers) reader {
	return section(
		field{"paging", duration(&to.Paging)},
		field{"notification", duration(&to.Notification)},
		field{"low_delay", duration(&to.LowDelay)},
		field{"delay_tolerant", duration(&to.DelayTolerant)},
		field{"narrowband", duration(&to.Narrowband)},
		field{"queue", duration(&to.Queue)},
		field{"handover", duration(&to.Handover)},
		field{"abort", duration(&to.Abort)},
		field{"cell_refresh", duration(&to.CellRefresh)},
		field{"deferred", duration(&to.Deferred)},
		field{"receipt", duration(&to.Receipt)},
		field{"session", duration(&to.Session)},
	)
}

func limits(to *ops.Limits) reader {
	return section(
		field{"requests", count(&to.Requests)},
		field{"emergency_requests", count(&to.EmergencyRequests)},
		field{"requests_per_ue", count(&to.RequestsPerUE)},
		field{"deferred", count(&to.Deferred)},
		field{"deferred_per_ue", count(&to.DeferredPerUE)},
		field{"originating_per_minute", count(&to.OriginatingPerMinute)},
		field{"originating_ues", count(&to.OriginatingUEs)},
		field{"relayed_per_ue", count(&to.RelayedPerUE)},
		field{"last_known", count(&to.LastKnown)},
		field{"reports", count(&to.Reports)},
		field{"report_lifetime", duration(&to.ReportLifetime)},
		field{"report_attempt", duration(&to.ReportAttempt)},
		field{"reports_in_flight", count(&to.ReportsInFlight)},
		field{"server_silence", duration(&to.ServerSilence)},
		field{"reclaim", duration(&to.Reclaim)},
		field{"host_call", duration(&to.HostCall)},
		field{"message_octets", octets(&to.MessageOctets)},
	)
}

func links(to *lcs.Links) reader {
	return section(
		field{"watchdog", duration(&to.Watchdog)},
		field{"capabilities", duration(&to.Capabilities)},
		field{"stall", duration(&to.Stall)},
		field{"dead_after", duration(&to.DeadAfter)},
		field{"connections", count(&to.Connections)},
		field{"queue_octets", octets(&to.QueueOctets)},
		field{"reset", duration(&to.Reset)},
		field{"reset_attempts", count(&to.ResetAttempts)},
	)
}
