//-----------------------------------------------------------------------------
//
//                   ** WARNING! ** 
//    This file was generated automatically by a tool.
//    Re-running the tool will overwrite this file.
//    You should copy this file to a custom location
//    before adding any customization in the copy to
//    prevent loss of your changes when the tool is
//    re-run.
//
//-----------------------------------------------------------------------------

#ifndef DCRCBF_INTEROP_DCRCBF_INTEROP_DCRCBF_NATIVE_INTEROP_NATIVECYCLE_H
#define DCRCBF_INTEROP_DCRCBF_INTEROP_DCRCBF_NATIVE_INTEROP_NATIVECYCLE_H

namespace DcrCbf_Interop
{
    namespace DcrCbf_Interop
    {
        struct NativeCycle
        {
            // Helper Functions to access fields of managed object
            // Declaration of stubs. These functions are implemented by Interop code developers

            static signed int ImageHash(  HRESULT &hr );

            static signed int Start( signed int param0, signed int param1, signed int param2, signed int param3, signed int param4, signed int param5, signed int param6, signed int param7, HRESULT &hr );

            static signed int State(  HRESULT &hr );

            static signed int Count( signed int param0, HRESULT &hr );

            static void ShowStatus( bool param0, HRESULT &hr );

            static void Announce( signed int param0, signed int param1, signed int param2, HRESULT &hr );

        };
    }
}

#endif // DCRCBF_INTEROP_DCRCBF_INTEROP_DCRCBF_NATIVE_INTEROP_NATIVECYCLE_H
