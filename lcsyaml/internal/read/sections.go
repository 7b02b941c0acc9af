package read

import (
	"strings"
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/ops"
)

// Emergency reads the emergency section.
func Emergency(to *fsm.Emergency) Reader {
	return Section(
		Field{"qos", emergencyQoS(&to.QoS)},
		Field{"report_within", reportWithin(to)},
		Field{"report_late_fix", Boolean(&to.ReportLateFix)},
		Field{"on_bearer", Boolean(&to.OnBearer)},
		Field{"callback_number", Boolean(&to.CallbackNumber)},
		Field{"target_reports_handover", Boolean(&to.TargetReportsHandover)},
	)
}

// reportWithin takes none as no bound, even with a cell table.
func reportWithin(to *fsm.Emergency) Reader {
	return Scalar(&to.ReportWithin, func(text string) (time.Duration, error) {
		if to.AwaitFix = strings.EqualFold(text, "none"); to.AwaitFix {
			return 0, nil
		}
		return parseDuration(text)
	})
}

// Privacy reads the privacy section.
func Privacy(to *fsm.Privacy) Reader {
	return Section(
		Field{"refuse_without_indicator", Boolean(&to.RefuseWithoutIndicator)},
		Field{"no_last_known", Boolean(&to.NoLastKnown)},
		Field{"event_reports_need_subscription", Boolean(&to.EventReportsNeedSubscription)},
	)
}

// Timers reads the timers section.
func Timers(to *fsm.Timers) Reader {
	return Section(
		Field{"paging", Duration(&to.Paging)},
		Field{"notification", Duration(&to.Notification)},
		Field{"low_delay", Duration(&to.LowDelay)},
		Field{"delay_tolerant", Duration(&to.DelayTolerant)},
		Field{"narrowband", Duration(&to.Narrowband)},
		Field{"queue", Duration(&to.Queue)},
		Field{"handover", Duration(&to.Handover)},
		Field{"abort", Duration(&to.Abort)},
		Field{"cell_refresh", Duration(&to.CellRefresh)},
		Field{"deferred", Duration(&to.Deferred)},
		Field{"receipt", Duration(&to.Receipt)},
		Field{"session", Duration(&to.Session)},
	)
}

// Limits reads the limits section.
func Limits(to *ops.Limits) Reader {
	return Section(
		Field{"requests", Count(&to.Requests)},
		Field{"emergency_requests", Count(&to.EmergencyRequests)},
		Field{"requests_per_ue", Count(&to.RequestsPerUE)},
		Field{"deferred", Count(&to.Deferred)},
		Field{"deferred_per_ue", Count(&to.DeferredPerUE)},
		Field{"originating_per_minute", Count(&to.OriginatingPerMinute)},
		Field{"originating_ues", Count(&to.OriginatingUEs)},
		Field{"relayed_per_ue", Count(&to.RelayedPerUE)},
		Field{"last_known", Count(&to.LastKnown)},
		Field{"reports", Count(&to.Reports)},
		Field{"report_lifetime", Duration(&to.ReportLifetime)},
		Field{"report_attempt", Duration(&to.ReportAttempt)},
		Field{"reports_in_flight", Count(&to.ReportsInFlight)},
		Field{"server_silence", Duration(&to.ServerSilence)},
		Field{"reclaim", Duration(&to.Reclaim)},
		Field{"host_call", Duration(&to.HostCall)},
		Field{"message_octets", Octets(&to.MessageOctets)},
	)
}
