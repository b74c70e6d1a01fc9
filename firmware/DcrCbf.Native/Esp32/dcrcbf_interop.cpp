// The methods of NativeCycle.cs, which the metadata processor has declared under Stubs.
#include <nanoHAL.h>

#include "DcrCbf_Interop.h"
#include "DcrCbf_Interop_DcrCbf_Native_Interop_NativeCycle.h"
#include "dcrcbf_esp32.h"

using namespace DcrCbf_Interop::DcrCbf_Interop;

#define SAME_VALUE(managed, native) static_assert((int)(managed) == (int)(native), #managed " is not " #native)

SAME_VALUE(StartResult_Started, DCRCBF_STARTED);
SAME_VALUE(StartResult_OtherConfiguration, DCRCBF_OTHER_CONFIGURATION);
SAME_VALUE(StartResult_FusedArithmetic, DCRCBF_FUSED_ARITHMETIC);
SAME_VALUE(StartResult_PinsRefused, DCRCBF_PINS_REFUSED);
SAME_VALUE(StartResult_CanRefused, DCRCBF_CAN_REFUSED);
SAME_VALUE(StartResult_TaskRefused, DCRCBF_TASK_REFUSED);
SAME_VALUE(StartResult_WatchdogRefused, DCRCBF_WATCHDOG_REFUSED);
SAME_VALUE(StartResult_TimerRefused, DCRCBF_TIMER_REFUSED);
SAME_VALUE(StartResult_StartedBefore, DCRCBF_STARTED_BEFORE);
SAME_VALUE(Counter_Cycles, DCRCBF_CYCLES);
SAME_VALUE(Counter_BusOffs, DCRCBF_BUS_OFFS);
SAME_VALUE(Counter_LostFrames, DCRCBF_LOST_FRAMES);
SAME_VALUE(Counter_BusErrors, DCRCBF_BUS_ERRORS);
SAME_VALUE(Counter_SendFailures, DCRCBF_SEND_FAILURES);
SAME_VALUE(Counter_TransmitErrorCounter, DCRCBF_TRANSMIT_ERROR_COUNTER);
SAME_VALUE(Counter_ReceiveErrorCounter, DCRCBF_RECEIVE_ERROR_COUNTER);

int NativeCycle::ImageHash(HRESULT &)
{
    return dcrcbf_node_configuration.hash;
}

int NativeCycle::Start(
    int hash,
    int bitrate,
    int canTxPin,
    int canRxPin,
    int emergencyStopPin,
    int brakeReleasePin,
    int statusLedPin,
    int alivePin,
    HRESULT &)
{
    // nanoCLR restarts by itself for a new application. The cycle of the old one must not run on beside it.
    HAL_AddSoftRebootHandler(dcrcbf_task_restart);
    const dcrcbf_setup setup =
        {hash, bitrate, canTxPin, canRxPin, emergencyStopPin, brakeReleasePin, statusLedPin, alivePin};
    return dcrcbf_task_start(&setup);
}

int NativeCycle::State(HRESULT &)
{
    return dcrcbf_task_state();
}

int NativeCycle::Count(int counter, HRESULT &hr)
{
    if (counter < 0 || counter >= DCRCBF_COUNTERS)
    {
        hr = CLR_E_OUT_OF_RANGE;
        return 0;
    }

    return (int)dcrcbf_counters[counter];
}

void NativeCycle::ShowStatus(bool lit, HRESULT &)
{
    dcrcbf_board_show_status(lit);
}

void NativeCycle::Announce(int id, int low, int high, HRESULT &)
{
    dcrcbf_task_announce(id, low, high);
}
