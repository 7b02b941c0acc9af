package lcstest

import (
	"fmt"

	"github.com/mmelcs/mmelcs/internal/sim/lppsamples"
	"github.com/mmelcs/mmelcs/internal/wire/avp"
	"github.com/mmelcs/mmelcs/nasloc"
	"github.com/mmelcs/mmelcs/slg"
	"github.com/mmelcs/mmelcs/sls"
)

const malformed = "malformed"

func nasLabel(plain []byte) string {
	message, _ := nasloc.Decode(plain)
	switch m := message.(type) {
	case *nasloc.LPP:
		return lppsamples.LPPLabel(m.Payload)
	case *nasloc.Dialogue:
		if len(m.Components) == 0 {
			return "Release Complete"
		}
		return componentLabel(m.Components[0])
	}
	return malformed
}

func componentLabel(component nasloc.Component) string {
	switch c := component.(type) {
	case *nasloc.Notify:
		return "Location Notification"
	case *nasloc.StartReporting:
		return "Periodic-Triggered Invoke"
	case *nasloc.CancelReporting:
		return "Periodic Location Cancellation"
	case *nasloc.MOLR:
		return fmt.Sprintf("MO-LR (%v)", c.Request.Type)
	case *nasloc.Result:
		if c.Verification != nasloc.NoVerification {
			return fmt.Sprintf("Result (%v)", c.Verification)
		}
		return "Result"
	case *nasloc.ReturnError:
		return fmt.Sprintf("Error (%v)", c.Code)
	case *nasloc.Reject:
		return fmt.Sprintf("Reject (%v)", c.Problem)
	}
	return malformed
}

func slsLabel(pdu []byte) string {
	message, _ := sls.Decode(pdu)
	switch m := message.(type) {
	case *sls.LocationRequest:
		return "Location Request"
	case *sls.LocationResponse:
		if m.Cause != sls.CauseNone {
			return fmt.Sprintf("Location Response (%v)", m.Cause)
		}
		return "Location Response"
	case *sls.LocationAbort:
		return "Location Abort"
	case *sls.ConnectionOriented:
		if m.Payload == sls.LPP {
			return lppsamples.LPPLabel(m.APDU)
		}
		return lppsamples.LPPaLabel(m.APDU)
	case *sls.Connectionless:
		if m.Returned {
			return fmt.Sprintf("Returned (%v)", m.ReturnCause)
		}
		return lppsamples.LPPaLabel(m.APDU)
	case *sls.Reset:
		return "Reset"
	case *sls.ResetAck:
		return "Reset Acknowledge"
	case *sls.CipheringKeyData:
		return "Ciphering Key Data"
	case *sls.CipheringKeyResult:
		return "Ciphering Key Result"
	}
	return malformed
}

func diameterLabel(h avp.Header, raw []byte) string {
	suffix := "A"
	if h.Request() {
		suffix = "R"
	}
	switch h.Command {
	case avp.CapabilitiesExchange:
		return "CE" + suffix
	case avp.DeviceWatchdog:
		return "DW" + suffix
	case avp.DisconnectPeer:
		return "DP" + suffix
	}
	message, _ := slg.Decode(raw)
	switch m := message.(type) {
	case *slg.ProvideLocationRequest:
		return fmt.Sprintf("PLR (%v, %v)", m.Request.Client.Type, m.Request.Type)
	case *slg.ProvideLocationAnswer:
		return fmt.Sprintf("PLA (%v)", m.Code)
	case *slg.LocationReportRequest:
		return fmt.Sprintf("LRR (%v)", m.Report.Event)
	case *slg.LocationReportAnswer:
		return fmt.Sprintf("LRA (%v)", m.Code)
	}
	return malformed
}
