namespace Rig.Signals;
internal static class Tune { public static float Of(string n, float d) => Environment.GetEnvironmentVariable("T_"+n) is {} s ? float.Parse(s) : d; public static readonly bool Log = Of("LOG",0)>0; }
